// SPDX-License-Identifier: GPL-3.0-or-later
// Sends G x for each subblock x of another engine. G is unitary, so with no channel gains
// G^H y is that engine's own problem. Gains mix the points: small subblocks are then
// searched whole, and large ones are equalised, despread and detected.

#include "modem/search/codebook.h"
#include "modem/parts/mmse.h"
#include "modem/parts/spreader.h"

#include <optional>

namespace gr::ofdm_im {
namespace {

class spread_engine : public engine
{
public:
    spread_engine(sptr inner, const point_list& g, float power)
        : engine(inner->n, inner->index_bits, inner->bits, inner->modes),
          d_inner(std::move(inner)), d_power(power), d_matrix(spreader::make(g, n))
    {
        if (bits <= max_codebook_bits)
            d_codebook.emplace(
                n, bits, false, [&](const uint8_t* bytes, size_t count, gr_complex* out) {
                    spread_engine::map(bytes, 0, count, out);
                });
    }

    void map(const uint8_t* bytes,
             size_t position,
             size_t count,
             gr_complex* out) const override
    {
        scratch<gr_complex> x(count * n);
        d_inner->map(bytes, position, count, x);
        d_matrix->spread(x, count, out);
    }

    void demap(const gr_complex* y,
               const gr_complex* h,
               size_t count,
               uint8_t* bytes,
               size_t position) const override
    {
        if (h && d_codebook) {
            bit_writer out(bytes, position);
            return project(
                y, h, count, [&](const projections& seen, size_t, size_t here) {
                    d_codebook->demap(seen, here, out);
                });
        }
        scratch<gr_complex> x(count * n);
        if (h)
            decide_linearly(y, h, count, x);
        else
            d_matrix->despread(y, count, x);
        d_inner->demap(x, nullptr, count, bytes, position);
    }

    void demap_simply(const simple_detector& how,
                      const gr_complex* y,
                      const gr_complex* h,
                      size_t count,
                      uint8_t* bytes,
                      size_t position) const override
    {
        despread(y, h, count, load_for(how.scale), [&](auto x, auto gains) {
            d_inner->demap_simply(how, x, gains, count, bytes, position);
        });
    }

    void llr(const gr_complex* y,
             const gr_complex* h,
             size_t count,
             float scale,
             float* out) const override
    {
        if (h && d_codebook)
            project(y, h, count, [&](const projections& seen, size_t first, size_t here) {
                d_codebook->llr(seen, here, scale, out + first * bits);
            });
        else
            despread(y, h, count, load_for(scale), [&](auto x, auto gains) {
                d_inner->llr(x, gains, count, scale, out);
            });
    }

private:
    mmse_load load_for(float scale) const
    {
        return mmse_load::for_noise(1 / (scale * d_power));
    }

    //! Calls search(projections, first subblock, subblocks).
    template <class Search>
    void
    project(const gr_complex* y, const gr_complex* h, size_t count, Search search) const
    {
        projections seen(n, false);
        for_columns(count, [&](size_t first, size_t here) {
            for (size_t s = 0; s < here; ++s)
                for (int c = 0; c < n; ++c, ++y, ++h) {
                    const gr_complex z = *y * std::conj(*h);
                    seen.row(projections::own(c))[s] = z.real();
                    seen.row(projections::own(c) + 1)[s] = z.imag();
                    seen.row(projections::own(c) + 2)[s] = std::norm(*h);
                }
            search(seen, first, here);
        });
    }

    //! Calls detect(samples, gains) with what the inner engine should see. A is diag(h)
    //! G, so the equaliser's C is G^H diag(weights) G.
    template <class Detect>
    void despread(const gr_complex* y,
                  const gr_complex* h,
                  size_t count,
                  mmse_load load,
                  Detect detect) const
    {
        scratch<gr_complex> x(count * n), gains(count * n);
        if (!h) {
            d_matrix->despread(y, count, x);
            return detect(x.data(), nullptr);
        }
        scratch<gr_complex> equalized(count * n);
        scratch<float> loads(count), weights(count * n), diagonal(count * n);
        for (size_t s = 0; s < count; ++s) {
            float power = 0;
            for (size_t c = s * n; c < (s + 1) * n; ++c)
                power += std::norm(h[c]);
            const float added = loads[s] =
                std::max(load.absolute, load.share * power / n);
            for (size_t c = s * n; c < (s + 1) * n; ++c) {
                weights[c] = 1 / (std::norm(h[c]) + added);
                equalized[c] = y[c] * std::conj(h[c]) * weights[c];
            }
        }
        d_matrix->despread(equalized, count, x);
        d_matrix->diagonal(weights, count, diagonal);
        for (size_t s = 0; s < count; ++s)
            for (size_t j = s * n; j < (s + 1) * n; ++j) {
                const float inverse = 1 / diagonal[j];
                write_carrier(x[j] * inverse, inverse - loads[s], x[j], gains[j]);
            }
        detect(x.data(), gains.data());
    }

    //! Writes the decided subblocks as they were before spreading.
    void decide_linearly(const gr_complex* y,
                         const gr_complex* h,
                         size_t count,
                         gr_complex* out) const
    {
        scratch<gr_complex> sent(count * n);
        decide_for_any_noise(
            count, n, out, [&](mmse_load load, gr_complex* x, float* fit) {
                despread(y, h, count, load, [&](auto samples, auto gains) {
                    d_inner->decide(samples, gains, count, x);
                });
                d_matrix->spread(x, count, sent);
                for (size_t s = 0; s < count; ++s) {
                    float distance = 0;
                    for (size_t c = s * n; c < (s + 1) * n; ++c)
                        distance += std::norm(y[c] - h[c] * sent[c]);
                    fit[s] = -distance;
                }
            });
    }

    sptr d_inner;
    float d_power;
    std::unique_ptr<const spreader> d_matrix;
    std::optional<codebook> d_codebook;
};

} // namespace

engine::sptr make_spread_engine(engine::sptr inner, const point_list& matrix, float power)
{
    return std::make_shared<spread_engine>(std::move(inner), matrix, power);
}

} // namespace gr::ofdm_im
