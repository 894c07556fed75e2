// SPDX-License-Identifier: GPL-3.0-or-later
// A weight w swings at the RMS Doppler shift v: w[s + 1] = (2 - v^2) w[s] - w[s - 1] +
// noise.

#include "receiver/fit/forward_filter.h"

#include "receiver/signal/statistics.h"
#include "receiver/signal/kernels.h"

#include <numeric>

namespace gr::ofdm_im {
namespace {

//! The variance of that noise, relative to v^4 times the power. More tracks faster, and
//! lets more noise through.
constexpr float swing_noise = 5.0f;
//! The least Doppler shift, in radians a symbol. Phase noise moves even a still channel.
constexpr float least_doppler = 0.02f;
//! Shapes with less than this share of the power are left out. They would be chosen by
//! rounding errors, which grow from one shape to the next until the filter diverges.
constexpr float least_share = 1e-4f;

} // namespace

forward_filter::forward_filter(const wiener_fit& fit,
                               int known_symbols,
                               const tone_grid& likely)
    : d_tiles(fit.carrier_tiles()), d_doppler(std::max(fit.doppler(), least_doppler))
{
    const int seen = d_tiles.count * known_symbols;
    matrix data(d_tiles.length, seen + likely.tones.rows());
    for (int column = 0; column < seen; ++column) {
        const gr_complex* gains =
            fit.gains()[column % known_symbols] + d_tiles.start(column / known_symbols);
        for (int c = 0; c < d_tiles.length; ++c)
            data[c][column] = std::conj(gains[c]);
    }
    // Half the power is as it was seen, and half is spread evenly.
    const float seen_energy = total_energy(data[0], data.size());
    matrix hidden = likely.tones;
    scale(hidden[0], std::sqrt(seen_energy / hidden.rows()), hidden.size(), hidden[0]);
    write_adjoint(hidden, data, seen);
    d_frequency =
        pursue(fit.delays(), data, least_share * 2 * seen_energy / data.columns());
    for (const float energy : d_frequency.energies) {
        const float power = energy / (2 * seen);
        d_shapes.push_back({ power, power, power * std::cos(d_doppler), power });
    }
    d_now.reset(d_tiles.count, d_frequency.size());
    d_before = d_now;
}

float forward_filter::predict(gr_complex* gains)
{
    const float swing = 2 * std::cos(d_doppler),
                noise = swing_noise * square(square(d_doppler));
    float variance = 0;
    for (uncertainty& u : d_shapes) {
        u = { u.power,
              swing * (swing * u.now - 2 * u.both) + u.before + noise * u.power,
              swing * u.now - u.both,
              u.now };
        variance += u.now;
    }
    for (size_t j = 0; j < d_now.size(); ++j)
        d_before[0][j] = swing * d_now[0][j] - d_before[0][j];
    std::swap(d_now, d_before);
    d_expected = d_shapes;
    d_predicted = d_now;
    d_predicted_before = d_before;
    write(gains);
    return variance / d_tiles.length;
}

void forward_filter::correct(const gr_complex* gradient,
                             const float* information,
                             float noise_var,
                             gr_complex* gains)
{
    work::count(work::followed, d_tiles.total);
    for (int t = 0; t < d_tiles.count; ++t)
        std::copy_n(gradient + d_tiles.start(t), d_tiles.length, d_cells[t]);
    multiply(d_cells, d_frequency.adjoint, d_innovations);
    const float usual =
        std::accumulate(information, information + d_tiles.total, 0.0f) / d_tiles.total;
    for (int k = 0; k < d_frequency.size(); ++k) {
        const uncertainty u = d_expected[k];
        const float total = usual * u.now + noise_var, now = u.now / total,
                    before = u.both / total;
        for (int t = 0; t < d_tiles.count; ++t) {
            const gr_complex news =
                d_innovations[t][k] + usual * (d_now[t][k] - d_predicted[t][k]);
            d_before[t][k] = d_predicted_before[t][k] + before * news;
            d_now[t][k] = d_predicted[t][k] + now * news;
        }
        d_shapes[k] = { u.power,
                        now * noise_var,
                        before * noise_var,
                        u.before - usual * before * u.both };
    }
    write(gains);
}

void forward_filter::write(gr_complex* gains)
{
    zero_wild_values(d_now[0], d_now.size()); // on junk, the filter may run away
    multiply(d_now, d_frequency.shapes, d_cells);
    for (int t = 0; t < d_tiles.count; ++t) {
        const int first = d_tiles.core_start(t);
        std::copy_n(d_cells[t] + first - d_tiles.start(t),
                    d_tiles.core_start(t + 1) - first,
                    gains + first);
    }
}

} // namespace gr::ofdm_im
