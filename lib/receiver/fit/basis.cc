// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/fit/basis.h"

#include "receiver/signal/kernels.h"
#include "receiver/signal/statistics.h"
#include "support/phasor.h"

#include <utility>

namespace gr::ofdm_im {
namespace {

//! At least this share of a candidate's energy must be orthogonal to the shapes so far.
//! Less would be rounding error.
constexpr float least_new_share = 1e-2f;
//! As noise_ceiling() takes it. Leaving a shape out loses its energy, and taking it adds
//! only one shape's noise, so the threshold is low.
constexpr double shape_surprise = 3;

} // namespace

void tone_grid::span(int length, double lowest, double highest, int density)
{
    const std::tuple wanted(length, lowest, highest, density);
    if (std::exchange(d_arguments, wanted) == wanted)
        return;
    const double step = 1.0 / (density * length);
    const int first = std::floor(lowest / step),
              count =
                  std::min<int>(std::ceil(highest / step) - first + 1, density * length);
    tones.resize(count, length);
    overlaps.resize(2 * count);
    for (int j = 0; j < count; ++j) {
        write_ramp(0, two_pi * (first + j) * step, length, tones[j]);
        scale(tones[j], 1 / std::sqrt(float(length)), length, tones[j]);
        std::fill(tones[j] + length, tones[j] + tones.stride(), 0);
        overlaps[count + j] = correlation(tones[j], tones[0], length);
        overlaps[count - j] = std::conj(overlaps[count + j]);
    }
}

// This is Cholesky's factorisation of the overlaps, with pivots that the data chooses.
basis pursue(const tone_grid& candidates, const matrix& data, float noise_var)
{
    const int count = candidates.tones.rows(), length = data.rows(),
              vectors = data.columns();
    // Of what is left of each candidate: its energy, and how it matches each vector.
    std::vector<float> shares(count, 1);
    matrix matches;
    multiply(candidates.tones, data, matches);
    matrix parts; // [k][j] is how much of shape k candidate j has
    basis result;
    const float noise = noise_var * vectors,
                least = noise * noise_ceiling(vectors, shape_surprise);
    for (int k = 0; k < length; ++k) {
        int best = k == 0 ? 0 : -1; // there is one shape, whatever the data
        float most = k == 0 ? -1 : least;
        for (int j = 0; j < count; ++j)
            if (shares[j] > least_new_share)
                if (const float energy = total_energy(matches[j], vectors) / shares[j];
                    energy > most) {
                    most = energy;
                    best = j;
                }
        if (best < 0)
            break;
        result.energies.push_back(std::max(most - noise, 0.1f * noise));
        result.shapes.resize(k + 1, length);
        parts.resize(k + 1, count);
        gr_complex *const shape = result.shapes[k], *const part = parts[k];
        std::copy_n(candidates.tones[best], result.shapes.stride(), shape);
        std::copy_n(&candidates.overlaps[count - best], count, part);
        for (int m = 0; m < k; ++m) {
            subtract_scaled(
                result.shapes[m], parts[m][best], result.shapes.stride(), shape);
            subtract_scaled(parts[m], std::conj(parts[m][best]), parts.stride(), part);
        }
        const float unit = 1 / std::sqrt(std::exchange(shares[best], 0));
        scale(shape, unit, length, shape);
        scale(part, unit, count, part);
        scale(matches[best], unit, vectors, matches[best]);
        for (int j = 0; j < count; ++j)
            if (shares[j] > least_new_share) {
                subtract_scaled(matches[best], part[j], matches.stride(), matches[j]);
                shares[j] -= std::norm(part[j]);
            }
        work::count(work::cell_moved,
                    k * (length + count) + 2 * count * matches.stride());
    }
    result.adjoint = adjoint(result.shapes);
    return result;
}

} // namespace gr::ofdm_im
