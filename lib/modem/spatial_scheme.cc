// SPDX-License-Identifier: GPL-3.0-or-later
// A use with few bits is searched whole. A larger one is turned into the subblock of a
// plain scheme: by a matched filter for each antenna if one is active, which loses
// nothing, and by an equaliser if several mix.

#include "modem/search/codebook.h"
#include "modem/kernels/kernels.h"
#include "modem/kernels/spatial_kernels.h"
#include "support/require.h"

#include <gnuradio/ofdm_im/spatial_scheme.h>

#include <cmath>

namespace gr::ofdm_im {
namespace {

constexpr int max_antennas = 256, max_coupled_antennas = 64;

scheme subblock_of(const spatial_scheme::config& settings)
{
    require_range("antennas", settings.antennas, 1, max_antennas);
    require_range("active", settings.active, 1, settings.antennas);
    require(settings.active == 1 || settings.antennas <= max_coupled_antennas,
            "antennas = ",
            settings.antennas,
            ": must be at most ",
            max_coupled_antennas,
            " when several are active");
    scheme::config subblock;
    subblock.n = settings.antennas;
    subblock.k = settings.active;
    subblock.constellation = settings.constellation;
    subblock.selector = settings.selector;
    subblock.boost = false;
    return scheme(subblock);
}

void scale(gr_complex* samples, size_t count, float factor)
{
    for (size_t j = 0; factor != 1 && j < count; ++j)
        samples[j] *= factor;
}

//! Calls detect(projections, first use, uses).
template <class Detect>
void project(const scheme& subblock,
             float amplitude,
             const gr_complex* y,
             const gr_complex* channel,
             int rx_antennas,
             size_t uses,
             Detect detect)
{
    require(rx_antennas >= 1, "rx_antennas = ", rx_antennas, ": must be 1 or more");
    for_columns(uses, [&](size_t first, size_t count) {
        projections seen(subblock.n(), subblock.k() > 1);
        project_uses(y + first * rx_antennas,
                     channel + first * rx_antennas * subblock.n(),
                     rx_antennas,
                     amplitude,
                     count,
                     seen);
        detect(seen, first, count);
    });
}

//! The gain of the points \p x for use \p s.
float gain_of(const projections& seen, size_t s, const gr_complex* x)
{
    const auto entry = [&](int row) {
        return gr_complex(seen.row(row)[s], seen.row(row + 1)[s]);
    };
    float gain = 0;
    for (int a = 0; a < seen.n; ++a) {
        if (x[a] == 0.0f)
            continue;
        gr_complex rest =
            entry(projections::own(a)) - seen.row(projections::own(a) + 2)[s] / 2 * x[a];
        for (int b = 0; b < a; ++b)
            rest -= entry(projections::cross(seen.n, a, b)) * x[b];
        gain += 2 * (std::conj(x[a]) * rest).real();
    }
    return gain;
}

void demap_linearly(const scheme& subblock,
                    const projections& seen,
                    size_t count,
                    uint8_t* bits)
{
    const int n = seen.n;
    scratch<gr_complex> y(count * n), h(count * n), best(count * n);
    if (!seen.coupled) {
        separate_antennas(seen, {}, count, y, h);
        return subblock.demap(y, h, count, bits);
    }
    decide_for_any_noise(
        count, n, best, [&](mmse_load load, gr_complex* x, float* gains) {
            separate_antennas(seen, load, count, y, h);
            subblock.decide(y, h, count, x);
            for (size_t s = 0; s < count; ++s)
                gains[s] = gain_of(seen, s, x + s * n);
        });
    subblock.demap(best, nullptr, count, bits);
}

} // namespace

spatial_scheme::spatial_scheme(const config& settings)
    : d_subblock(subblock_of(settings)), d_amplitude(1 / std::sqrt(double(active())))
{
    if (bits_per_symbol() <= max_codebook_bits)
        d_codebook = std::make_shared<codebook>(
            antennas(),
            bits_per_symbol(),
            active() > 1,
            [&](const uint8_t* bytes, size_t count, gr_complex* out) {
                d_subblock.map_packed(bytes, 0, count, out);
            });
}

point_list spatial_scheme::constellation() const
{
    point_list points = d_subblock.constellation();
    scale(points.data(), points.size(), d_amplitude);
    return points;
}

void spatial_scheme::map(const uint8_t* bits, size_t uses, gr_complex* out) const
{
    d_subblock.map(bits, uses, out);
    scale(out, uses * antennas(), d_amplitude);
}

void spatial_scheme::demap(const gr_complex* y,
                           const gr_complex* channel,
                           int rx_antennas,
                           size_t uses,
                           uint8_t* bits) const
{
    const size_t width = bits_per_symbol();
    const auto detect = [&](const projections& seen, size_t first, size_t count) {
        if (!d_codebook)
            return demap_linearly(d_subblock, seen, count, bits + first * width);
        scratch<uint8_t> bytes(divide_up(count * width, 8));
        {
            bit_writer out(bytes, 0);
            d_codebook->demap(seen, count, out);
        }
        unpack_many_bits(bytes, count * width, bits + first * width);
    };
    project(d_subblock, d_amplitude, y, channel, rx_antennas, uses, detect);
}

void spatial_scheme::llr(const gr_complex* y,
                         const gr_complex* channel,
                         int rx_antennas,
                         size_t uses,
                         float noise_var,
                         float* out) const
{
    const float soft = soft_scale(noise_var);
    const auto load = mmse_load::for_noise(noise_var * antennas() / active());
    const auto detect = [&](const projections& seen, size_t first, size_t count) {
        float* const values = out + first * bits_per_symbol();
        if (d_codebook)
            return d_codebook->llr(seen, count, soft, values);
        scratch<gr_complex> samples(count * seen.n), gains(count * seen.n);
        separate_antennas(seen, load, count, samples, gains);
        d_subblock.llr(samples, gains, count, noise_var, values);
    };
    project(d_subblock, d_amplitude, y, channel, rx_antennas, uses, detect);
}

} // namespace gr::ofdm_im
