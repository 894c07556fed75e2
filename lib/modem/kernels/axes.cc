// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/kernels/axes.h"

#include "modem/parts/mmse.h"
#include "support/scratch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/kernels/axes.cc"
#include <hwy/foreach_target.h>
#include "modem/kernels/carrier-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

#if HWY_TARGET == HWY_SCALAR
// One lane holds no complex number, so the caller does all the work.
size_t split_vectors(const float*, size_t, float*) { return 0; }
#else
// Four carriers at a time fit the commonest subblocks.
constexpr hn::CappedTag<float, 8> dp;
constexpr size_t step = hn::MaxLanes(dp) / 2;

//! Splits the carriers of one subblock that fill vectors, and returns how many.
HWY_INLINE size_t split_vectors(const float* in, size_t n, float* halves)
{
    size_t c = 0;
    for (; c + step <= n; c += step) {
        const auto both = hn::LoadU(dp, in + 2 * c);
        hn::StoreU(hn::OddEven(hn::Zero(dp), both), dp, halves + 2 * c);
        hn::StoreU(hn::OddEven(hn::Zero(dp), hn::DupOdd(both)), dp, halves + 2 * (n + c));
    }
    return c;
}
#endif

void split(const gr_complex* in, size_t n, size_t count, gr_complex* halves)
{
    for (; count > 0; --count, in += n, halves += 2 * n) {
        size_t c = split_vectors(
            reinterpret_cast<const float*>(in), n, reinterpret_cast<float*>(halves));
        for (; c < n; ++c) {
            halves[c] = in[c].real();
            halves[n + c] = in[c].imag();
        }
    }
}

} // namespace

void split_axes(const gr_complex* y,
                const gr_complex* h,
                int n,
                size_t count,
                gr_complex* halves,
                gr_complex* gains)
{
    if (!h)
        return split(y, n, count, halves);
    const size_t carriers = count * n;
    scratch<gr_complex> turned(carriers), sizes(carriers);
    size_t c = 0;
    for (; c + lanes <= carriers; c += lanes) {
        const complexes gain = load(h + c);
        const carriers_seen seen =
            as_carriers(times_conjugate(load(y + c), gain), norm(gain));
        store(seen.y, turned + c);
        store({ seen.gain, seen.gain }, sizes + c);
    }
    for (; c < carriers; ++c) {
        write_carrier(y[c] * std::conj(h[c]), std::norm(h[c]), turned[c], sizes[c]);
        sizes[c].imag(sizes[c].real());
    }
    split(turned, n, count, halves);
    split(sizes, n, count, gains);
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(split_axes);

void split_axes(const gr_complex* y,
                const gr_complex* h,
                int n,
                size_t count,
                gr_complex* halves,
                gr_complex* gains)
{
    HWY_DYNAMIC_DISPATCH(split_axes)(y, h, n, count, halves, gains);
}

} // namespace gr::ofdm_im
#endif
