// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/mimo_scheme.h"

#include "modem/kernels/spatial_kernels.h"
#include "modem/search/codebook.h"
#include "modem/search/pair_search.h"
#include "support/require.h"

#include <cmath>

namespace gr::ofdm_im {
namespace {

//! Interleaving puts each antenna's carriers together.
scheme subblocks_of(const spatial_scheme& use, int carriers)
{
    scheme::config all;
    all.n = use.antennas();
    all.k = use.active();
    all.constellation = use.constellation();
    all.subblocks = carriers;
    all.interleave = true;
    all.selector = use.selector();
    return scheme(all);
}

} // namespace

mimo_scheme::mimo_scheme(const scheme& each, int antennas, bool mmse)
    : d_mapper(each), d_antennas(antennas)
{
    require_range("tx_antennas", antennas, 1, max_streams);
    if (antennas == 2 && !mmse && !each.iq() && !each.spread() &&
        pair_search::takes(*each.d_engine))
        d_search = std::make_shared<pair_search>(*each.d_engine);
}

mimo_scheme::mimo_scheme(const spatial_scheme& use, int carriers)
    : d_mapper(subblocks_of(use, carriers)), d_antennas(use.antennas()), d_use(use)
{
}

float mimo_scheme::amplitude() const { return 1 / std::sqrt(float(d_antennas)); }

bool mimo_scheme::is_exact() const
{
    return d_use ? d_use->active() == 1 || d_use->bits_per_symbol() <= max_codebook_bits
                 : d_search != nullptr;
}

int mimo_scheme::least_rx_antennas() const
{
    return d_use && is_exact() ? d_use->active() : d_antennas;
}

double mimo_scheme::work() const
{
    const double separating = 40.0 * d_antennas * d_antennas;
    if (d_search)
        return separating + d_search->work();
    const int bits = d_use ? d_use->bits_per_symbol() : max_codebook_bits + 1;
    return separating + (bits <= max_codebook_bits ? 8 << bits : separating * d_antennas);
}

void mimo_scheme::llr(const received& in, float* out) const
{
    const size_t uses = in.symbols * carriers();
    if (d_use)
        return d_use->llr(in.y, in.channel, in.rx_antennas, uses, in.noise_var, out);
    if (d_search)
        return search(in, soft_scale(in.noise_var), out);
    scratch<gr_complex> y(uses * d_antennas), h(uses * d_antennas);
    separate(in, y, h);
    d_mapper.llr(y, h, in.symbols * streams(), in.noise_var, out);
}

void mimo_scheme::demap(const received& in, uint8_t* bits) const
{
    const size_t uses = in.symbols * carriers();
    if (d_use)
        return d_use->demap(in.y, in.channel, in.rx_antennas, uses, bits);
    if (d_search) {
        scratch<float> margins(in.symbols * bits_per_symbol());
        search(in, 1, margins);
        for (size_t j = 0, count = in.symbols * bits_per_symbol(); j < count; ++j)
            bits[j] = margins[j] > 0;
        return;
    }
    scratch<gr_complex> y(uses * d_antennas), h(uses * d_antennas);
    separate(in, y, h);
    d_mapper.demap(y, h, in.symbols * streams(), bits);
}

void mimo_scheme::separate(const received& in, gr_complex* y, gr_complex* h) const
{
    const size_t tx = d_antennas, rx = in.rx_antennas, width = carriers();
    scratch<gr_complex> samples(projections::columns * tx),
        gains(projections::columns * tx);
    for_columns(in.symbols * width, [&](size_t first, size_t count) {
        projections seen(tx, true);
        project_uses(in.y + first * rx,
                     in.channel + first * rx * tx,
                     rx,
                     amplitude(),
                     count,
                     seen);
        separate_antennas(
            seen, mmse_load::for_noise(in.noise_var), count, samples, gains);
        size_t symbol = first / width, carrier = first % width;
        for (size_t use = 0; use < count; ++use) {
            for (size_t t = 0; t < tx; ++t) {
                y[(symbol * tx + t) * width + carrier] = samples[use * tx + t];
                h[(symbol * tx + t) * width + carrier] = gains[use * tx + t];
            }
            if (++carrier == width)
                carrier = 0, ++symbol;
        }
    });
}

// A *unit* is what the search takes at once: a subblock, or one carrier of plain OFDM.
void mimo_scheme::search(const received& in, float scale, float* out) const
{
    constexpr size_t columns = projections::columns;
    const size_t n = d_search->n, bits = d_search->bits, rx = in.rx_antennas,
                 width = carriers(), units = width / n;
    scratch<std::uint32_t> places(width);
    for (size_t j = 0, size = d_mapper.n(); j < width; ++j)
        places[j] =
            d_mapper.interleave() ? j % size * d_mapper.subblocks() + j / size : j;

    scratch<gr_complex> y(columns * rx), channel(2 * columns * rx);
    scratch<float> rows(n * pair_search::carrier_rows * columns),
        soft(2 * bits * columns);
    for_columns(in.symbols * units, [&](size_t first, size_t count) {
        const auto for_units = [&](auto visit) {
            size_t symbol = first / units, unit = first % units;
            for (size_t s = 0; s < count; ++s) {
                visit(s, symbol, unit);
                if (++unit == units)
                    unit = 0, ++symbol;
            }
        };
        for (size_t c = 0; c < n; ++c) {
            for_units([&](size_t s, size_t symbol, size_t unit) {
                const size_t from = (symbol * width + places[unit * n + c]) * rx;
                for (size_t r = 0; r < rx; ++r) {
                    y[s * rx + r] = in.y[from + r];
                    std::memcpy(channel + 2 * (s * rx + r),
                                in.channel + 2 * (from + r),
                                2 * sizeof(gr_complex));
                }
            });
            projections seen(2, true);
            project_uses(y, channel, rx, amplitude(), count, seen);
            std::copy_n(seen.row(0), seen.rows * columns, rows + c * seen.rows * columns);
        }
        d_search->llr(rows, count, scale, soft);
        for_units([&](size_t s, size_t symbol, size_t unit) {
            for (size_t t = 0; t < 2; ++t)
                for (size_t b = 0; b < bits; ++b)
                    out[((2 * symbol + t) * units + unit) * bits + b] =
                        soft[(t * bits + b) * columns + s];
        });
    });
}

} // namespace gr::ofdm_im
