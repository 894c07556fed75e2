// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/fit/wiener_fit.h"

#include "receiver/fit/cell_kernels.h"
#include "receiver/signal/kernels.h"
#include "receiver/signal/statistics.h"

#include <numeric>

namespace gr::ofdm_im {
namespace {

// Larger tiles average more noise away, and need more shapes, which cost time.
constexpr int tile_symbols = 64;
constexpr int symbol_overlap = 8;
constexpr int tile_carriers = 128;
constexpr int carrier_overlap = 8;

//! The largest Doppler shift, in cycles a symbol. The aliases of moving pilots begin at
//! twice this.
constexpr double most_doppler = 0.075;
//! How many samples the paths may lie outside the prefix.
constexpr double delay_margin = 1;
//! The candidate delays and Doppler shifts for each bin of the tile's DFT.
constexpr int density = 2;
//! The least density of Doppler candidates, for each cycle a symbol. A short frame's DFT
//! is too coarse for a slow channel.
constexpr int fewest_dopplers = 48;

//! The most steps of the conjugate gradient method. It stops sooner once a step moves the
//! gains by less than this share of the noise.
constexpr int most_steps = 6;
constexpr double least_step = 0.005;

//! The pilots' pattern aliases the last fit's residual over all delays. This share of it
//! counts as noise in the search for shapes, which leaves weak shapes to the next fit.
constexpr float aliased_share = 0.4f;

//! A symbol with no pilots counts as one with this much information in each cell.
constexpr float least_information = 0.03f;

float sum_of(const std::vector<float>& values)
{
    return std::accumulate(values.begin(), values.end(), 0.0f);
}

} // namespace

void wiener_fit::start(const frame_layout& layout, int symbols)
{
    work::count(work::fit_begun);
    d_symbols = tiling(symbols, tile_symbols, symbol_overlap);
    d_carriers = tiling(layout.carriers.span, tile_carriers, carrier_overlap);
    d_delays.span(d_carriers.length,
                  -(layout.cp_len + delay_margin) / layout.fft_len,
                  delay_margin / layout.fft_len,
                  density);
    const int fine = std::max(density, fewest_dopplers / d_symbols.length);
    d_dopplers.span(d_symbols.length, -most_doppler, most_doppler, fine);
    d_first_dopplers.span(d_symbols.length, -most_doppler, most_doppler, 1);
    d_time.shapes = d_first_dopplers.tones;
    d_time.adjoint = adjoint(d_time.shapes);
    d_error = 0;
    d_gains.reset(symbols, layout.carriers.span);
    d_tiles.resize(d_symbols.count * d_carriers.count);
}

void wiener_fit::update(const matrix& gradient,
                        const table<float>& information,
                        float noise_var)
{
    work::count(work::fit_updated);
    float raw_noise = 0;
    for (size_t t = 0; t < d_tiles.size(); ++t)
        raw_noise += load(d_tiles[t],
                          t / d_carriers.count,
                          t % d_carriers.count,
                          gradient,
                          information,
                          noise_var);
    find_shapes(raw_noise / d_tiles.size());

    d_error = d_leverage = 0;
    for (size_t t = 0; t < d_tiles.size(); ++t) {
        tile& own = d_tiles[t];
        solve(own, noise_var);
        const int row = t / d_carriers.count, column = t % d_carriers.count,
                  first = d_carriers.core_start(column);
        for (int s = d_symbols.core_start(row); s < d_symbols.core_start(row + 1); ++s)
            std::copy_n(own.gains[s - d_symbols.start(row)] + first -
                            d_carriers.start(column),
                        d_carriers.core_start(column + 1) - first,
                        d_gains[s] + first);
    }
}

//! Returns the variance of the tile's raw gains.
float wiener_fit::load(tile& own,
                       int row,
                       int column,
                       const matrix& gradient,
                       const table<float>& information,
                       float noise_var)
{
    const int length = d_symbols.length, width = d_carriers.length,
              first = d_carriers.start(column);
    const auto cut = [&](const auto& whole, auto& part) {
        part.reset(length, width);
        for (int s = 0; s < length; ++s)
            std::copy_n(whole[d_symbols.start(row) + s] + first, width, part[s]);
    };
    cut(d_gains, own.gains);
    cut(gradient, own.gradient);
    cut(information, own.information);
    work::count(work::cell_loaded, length * width);

    own.raw = own.gains;
    scratch<float> means(length);
    float variance = 0, corrections = 0;
    own.all_information = 0;
    for (int s = 0; s < length; ++s) {
        float sum = 0;
        const float* each = own.information[s];
#pragma omp simd reduction(+ : sum)
        for (int c = 0; c < width; ++c)
            sum += each[c];
        own.all_information += means[s] = std::max(sum / width, least_information);
        subtract_scaled(own.gradient[s], -1 / means[s], own.raw.stride(), own.raw[s]);
        variance += noise_var / means[s];
        corrections += total_energy(own.gradient[s], own.gradient.stride()) /
                       (width * square(means[s]));
    }
    own.all_information *= width;
    own.symbol_information.assign(means.data(), means + length);
    own.usual_information = median(means, length);
    return std::max(variance, aliased_share * corrections) / length;
}

// The last shapes in time keep most noise out of the search for the delays.
void wiener_fit::find_shapes(float raw_noise_var)
{
    matrix data(d_carriers.length, d_tiles.size() * d_time.size());
    for (size_t t = 0; t < d_tiles.size(); ++t) {
        multiply(d_time.shapes, d_tiles[t].raw, d_half);
        write_adjoint(d_half, data, t * d_time.size());
    }
    d_frequency = pursue(d_delays, data, raw_noise_var);

    const int shapes = d_frequency.size();
    data.reset(d_symbols.length, d_tiles.size() * shapes);
    for (size_t t = 0; t < d_tiles.size(); ++t) {
        multiply(d_tiles[t].raw, d_frequency.adjoint, d_half);
        for (int s = 0; s < d_symbols.length; ++s)
            std::copy_n(d_half[s], shapes, data[s] + t * shapes);
    }
    // These shapes are conjugates, as they are rows that multiply from the left.
    d_time = pursue(d_dopplers, data, raw_noise_var);
}

void wiener_fit::to_weights(const matrix& cells, matrix& weights)
{
    multiply(d_time.shapes, cells, d_half);
    multiply(d_half, d_frequency.adjoint, weights);
    for (int d = 0; d < weights.rows(); ++d)
        std::fill(weights[d] + weights.columns(), weights[d] + weights.stride(), 0);
}

void wiener_fit::to_cells(const matrix& weights, matrix& cells)
{
    multiply(weights, d_frequency.shapes, d_half);
    multiply(d_time.adjoint, d_half, cells);
}

// By conjugate gradients on the normal equations. With the same information in all cells
// of a symbol, each frequency shape would have equations of its own: those are the
// preconditioner.
void wiener_fit::solve(tile& own, float noise_var)
{
    auto& [weights, rest, direction, pushed, scaled] = d_vectors;
    table<float> prior(d_time.size(), d_frequency.size());
    const size_t size = prior.size(), cells = own.gains.size();
    const float unit = noise_var * d_tiles.size() * sum_of(d_time.energies);
    float freedom = 0;
    for (int d = 0; d < prior.rows(); ++d)
        for (int k = 0; k < prior.columns(); ++k) {
            // The noise over the weight's power.
            prior[d][k] = unit / d_time.energies[d] / d_frequency.energies[k];
            freedom += own.usual_information / (own.usual_information + prior[d][k]);
        }
    d_leverage += freedom / own.all_information / d_tiles.size();
    d_error += freedom / (own.usual_information * d_symbols.length * d_carriers.length *
                          d_tiles.size());

    d_cells = d_time.shapes;
    for (int d = 0; d < d_time.size(); ++d)
        for (int s = 0; s < d_symbols.length; ++s)
            d_cells[d][s] *= own.symbol_information[s];
    multiply(d_cells, d_time.adjoint, d_half);
    d_solver.factor(d_half, prior);

    // It starts from the last gains, as far as the new shapes hold them.
    to_weights(own.gains, weights);
    to_cells(weights, d_cells);
    subtract_scaled(d_cells[0], 1, cells, own.gains[0]);
    add_weighted(own.gradient[0], 1, own.information[0], own.gains[0], cells, d_cells[0]);
    to_weights(d_cells, rest);
    add_weighted(rest[0], -1, prior[0], weights[0], size, rest[0]);

    direction.reset(prior.rows(), prior.columns());
    float last = INFINITY;
    for (int step = 0; step < most_steps; ++step) {
        d_solver.solve(scaled = rest);
        const float now = correlation(rest[0], scaled[0], size).real();
        if (!(now > least_step * noise_var * own.usual_information * d_symbols.length *
                        d_carriers.length))
            break;
        subtract_scaled(direction[0], -now / last, size, scaled[0]);
        std::swap(direction, scaled);
        last = now;
        to_cells(direction, d_cells);
        add_weighted(nullptr, 1, own.information[0], d_cells[0], cells, d_cells[0]);
        to_weights(d_cells, pushed);
        add_weighted(pushed[0], 1, prior[0], direction[0], size, pushed[0]);
        const float distance = now / correlation(pushed[0], direction[0], size).real();
        subtract_scaled(direction[0], -distance, size, weights[0]);
        subtract_scaled(pushed[0], distance, size, rest[0]);
    }
    zero_wild_values(weights[0], size);
    to_cells(weights, own.gains);
}

void wiener_fit::allow_any_delay()
{
    d_delays.span(d_carriers.length, -0.5, 0.5, density);
}

float wiener_fit::paths() const
{
    const std::vector<float>& energies = d_frequency.energies;
    return square(sum_of(energies)) /
           std::inner_product(energies.begin(), energies.end(), energies.begin(), 1e-60);
}

float wiener_fit::doppler() const
{
    float change = 0;
    for (int d = 0; d < d_time.size(); ++d)
        for (int s = 1; s < d_symbols.length; ++s)
            change += d_time.energies[d] *
                      std::norm(d_time.shapes[d][s] - d_time.shapes[d][s - 1]);
    return std::sqrt(change / sum_of(d_time.energies) * d_symbols.length /
                     (d_symbols.length - 1));
}

} // namespace gr::ofdm_im
