// SPDX-License-Identifier: GPL-3.0-or-later
#include "lab/peak_ratio.h"

#include "support/transform.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lab/peak_ratio.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

float peak_ratio(const gr_complex* z, size_t count)
{
    floats peaks = hn::Zero(df), sums = hn::Zero(df);
    size_t j = 0;
    for (; j + lanes <= count; j += lanes) {
        const floats power = norm(load(z + j));
        peaks = hn::Max(peaks, power);
        sums = hn::Add(sums, power);
    }
    float peak = hn::GetLane(hn::MaxOfLanes(df, peaks)), sum = total(sums);
    for (; j < count; ++j) {
        peak = std::max(peak, std::norm(z[j]));
        sum += std::norm(z[j]);
    }
    return sum > 0 ? std::max(1.0f, peak * count / sum) : 1;
}

} // namespace

void peak_ratios(
    const gr_complex* x, size_t symbols, size_t carriers, size_t oversample, float* out)
{
    // Where the band lies turns the samples, and leaves their envelope as it is.
    const size_t size = carriers * oversample;
    transform<false> to_time(size);
    std::fill_n(to_time.input(), size, 0);
    for (size_t s = 0; s < symbols; ++s, x += carriers) {
        std::copy_n(x, carriers, to_time.input());
        out[s] = peak_ratio(to_time.run(), size);
    }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(peak_ratios);

void peak_ratios(
    const gr_complex* x, size_t symbols, size_t carriers, size_t oversample, float* out)
{
    HWY_DYNAMIC_DISPATCH(peak_ratios)(x, symbols, carriers, oversample, out);
}

} // namespace gr::ofdm_im
#endif
