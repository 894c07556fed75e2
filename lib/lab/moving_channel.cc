// SPDX-License-Identifier: GPL-3.0-or-later
#include "lab/moving_channel.h"

#include "support/scratch.h"
#include "support/transform.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lab/moving_channel.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

//! out = the sum of mix[q] * rows[q]
void mix_rows(const gr_complex* rows,
              const gr_complex* mix,
              size_t count,
              size_t width,
              gr_complex* out)
{
    size_t c = 0;
    for (; c + lanes <= width; c += lanes) {
        complexes sum = broadcast(0);
        for (size_t q = 0; q < count; ++q)
            sum = plus(sum, times(load(rows + q * width + c), broadcast(mix[q])));
        store(sum, out + c);
    }
    for (; c < width; ++c) {
        out[c] = 0;
        for (size_t q = 0; q < count; ++q)
            out[c] += rows[q * width + c] * mix[q];
    }
}

//! sum += a * b
void add_products(const gr_complex* a, const gr_complex* b, size_t width, gr_complex* sum)
{
    size_t c = 0;
    for (; c + lanes <= width; c += lanes)
        store(plus(load(sum + c), times(load(a + c), load(b + c))), sum + c);
    for (; c < width; ++c)
        sum[c] += a[c] * b[c];
}

} // namespace

void pass_through(const moving_channel& channel,
                  const gr_complex* components,
                  const gr_complex* x,
                  size_t runs,
                  gr_complex* y,
                  gr_complex* own)
{
    const size_t n = channel.carriers, count = channel.components,
                 rx = channel.rx_antennas, tx = channel.tx_antennas;
    transform<false> to_time(n);
    transform<true> to_carriers(n);
    scratch<gr_complex> gains(n);
    const gr_complex scale = 1.0f / n;

    for (size_t s = 0; s < runs * channel.symbols; ++s, x += tx * n) {
        const gr_complex* const mixes =
            channel.mixes + s % channel.symbols * channel.shapes * count;
        for (size_t r = 0; r < rx; ++r, y += n, own += tx * n) {
            const gr_complex* const paths =
                components + (s / channel.symbols * rx + r) * tx * count * n;
            const auto add_shape = [&](size_t shape, gr_complex* sum) HWY_ATTR {
                for (size_t t = 0; t < tx; ++t) {
                    gr_complex* const out = shape ? gains : own + t * n;
                    mix_rows(paths + t * count * n, mixes + shape * count, count, n, out);
                    add_products(out, x + t * n, n, sum);
                }
            };
            std::fill_n(to_carriers.input(), n, 0);
            for (size_t shape = 1; shape < channel.shapes; ++shape) {
                std::fill_n(to_time.input(), n, 0);
                add_shape(shape, to_time.input());
                const gr_complex* const waveform = channel.waveforms + (shape - 1) * n;
                add_products(to_time.run(), waveform, n, to_carriers.input());
            }
            mix_rows(to_carriers.run(), &scale, 1, n, y);
            add_shape(0, y);
        }
    }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(pass_through);

void pass_through(const moving_channel& channel,
                  const gr_complex* components,
                  const gr_complex* x,
                  size_t runs,
                  gr_complex* y,
                  gr_complex* own)
{
    HWY_DYNAMIC_DISPATCH(pass_through)(channel, components, x, runs, y, own);
}

} // namespace gr::ofdm_im
#endif
