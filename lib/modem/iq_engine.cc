// SPDX-License-Identifier: GPL-3.0-or-later
// I and Q each carry a subblock of real points. Turned by the channel's phase, the two
// axes of a carrier are independent, so another engine detects them as two subblocks.

#include "modem/engine.h"
#include "modem/mmse.h"
#include "support/scratch.h"

#include <cmath>

namespace gr::ofdm_im {
namespace {

class iq_engine : public engine
{
public:
    explicit iq_engine(sptr half)
        : engine(half->n, 2 * half->index_bits, 2 * half->bits, half->modes),
          d_half(std::move(half))
    {
    }

    void map(const uint8_t* bytes,
             size_t position,
             size_t count,
             gr_complex* out) const override
    {
        scratch<gr_complex> halves(2 * count * n);
        d_half->map(bytes, position, 2 * count, halves);
        join(halves, count, out);
    }

    void demap(const gr_complex* y,
               const gr_complex* h,
               size_t count,
               uint8_t* bytes,
               size_t position) const override
    {
        split(y, h, count, [&](auto samples, auto gains) {
            d_half->demap(samples, gains, 2 * count, bytes, position);
        });
    }

    void demap_simply(const simple_detector& how,
                      const gr_complex* y,
                      const gr_complex* h,
                      size_t count,
                      uint8_t* bytes,
                      size_t position) const override
    {
        split(y, h, count, [&](auto samples, auto gains) {
            d_half->demap_simply(how, samples, gains, 2 * count, bytes, position);
        });
    }

    void llr(const gr_complex* y,
             const gr_complex* h,
             size_t count,
             float scale,
             float* out) const override
    {
        split(y, h, count, [&](auto samples, auto gains) {
            d_half->llr(samples, gains, 2 * count, scale, out);
        });
    }

    void decide(const gr_complex* y,
                const gr_complex* h,
                size_t count,
                gr_complex* out) const override
    {
        scratch<gr_complex> halves(2 * count * n);
        split(y, h, count, [&](auto samples, auto gains) {
            d_half->decide(samples, gains, 2 * count, halves);
        });
        join(halves, count, out);
    }

private:
    void join(const gr_complex* halves, size_t count, gr_complex* out) const
    {
        for (size_t s = 0; s < count; ++s, halves += 2 * n, out += n)
            for (int c = 0; c < n; ++c)
                out[c] = { halves[c].real(), halves[n + c].real() };
    }

    //! Calls detect(samples, gains) with the halves, in which both are real.
    template <class Detect>
    void
    split(const gr_complex* y, const gr_complex* h, size_t count, Detect detect) const
    {
        scratch<gr_complex> samples(2 * count * n), gains(h ? 2 * count * n : 0);
        for (size_t first = 0; first < count * n; first += n)
            for (size_t c = first, i = 2 * first; c < first + n; ++c, ++i) {
                gr_complex turned = y[c];
                if (h) {
                    write_carrier(
                        y[c] * std::conj(h[c]), std::norm(h[c]), turned, gains[i]);
                    gains[i + n] = gains[i];
                }
                samples[i] = turned.real();
                samples[i + n] = turned.imag();
            }
        detect(samples.data(), h ? gains.data() : nullptr);
    }

    sptr d_half;
};

} // namespace

engine::sptr make_iq_engine(engine::sptr half, selector::sptr)
{
    return std::make_shared<iq_engine>(std::move(half));
}

} // namespace gr::ofdm_im
