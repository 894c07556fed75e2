// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/phase_tracker.h"

#include "receiver/signal/statistics.h"
#include "support/phasor.h"

#include <algorithm>

namespace gr::ofdm_im {
namespace {

// Standard deviations, in radians and symbols. Larger ones follow a worse oscillator, and
// let more noise through.
constexpr double first_phase = 0.02;
constexpr double phase_walk = 0.008, phase_walk_in_jumps = 0.15;
constexpr double phase_rate_walk = 3e-4;

//! The variance of the slope's step a symbol: clocks 40 ppm apart, with a prefix of 1/4.
constexpr double clock_var = square(two_pi * 1.25 * 40e-6);
// Variances as shares of that one. The sync words leave half a symbol's slope, and a
// clock's rate hardly changes.
constexpr double first_slope = 0.25, slope_walk = 1e-3, slope_rate_walk = 1e-6;

} // namespace

void phase_tracker::start(float centre, double rate_var)
{
    d_centre = centre;
    d_phase = drift_filter(
        0, square(first_phase), rate_var, square(phase_walk), square(phase_rate_walk));
    d_slope = drift_filter(0,
                           clock_var * first_slope,
                           clock_var,
                           clock_var * slope_walk,
                           clock_var * slope_rate_walk);
    d_symbols = 0;
}

void phase_tracker::expect_jumps()
{
    d_phase.set_value_walk(square(phase_walk_in_jumps));
}

void phase_tracker::advance()
{
    ++d_symbols;
    d_phase.advance();
    d_slope.advance();
}

gr_complex phase_tracker::correct(const phase_fit& fit, float noise_var)
{
    const float size = std::sqrt(std::norm(fit.sum));
    if (!(fit.weight > 0 && size > 0 && std::isfinite(size)))
        return 1;
    const double variance = noise_var / 2;
    const float middle = fit.weight_moment / fit.weight;
    const float inertia = fit.weight_inertia - middle * fit.weight_moment;
    const double phase = angle(fit.sum);
    double tilt = 0;
    // Carriers that lie within one place of each other show no slope.
    if (inertia > fit.weight) {
        const double slope =
            ((fit.moment - fit.sum * middle) * std::conj(fit.sum)).imag() /
            (size * inertia);
        tilt = d_slope.correct(slope, variance / inertia);
    }
    return phasor(
        d_phase.correct(phase - tilt * middle, variance / std::min(fit.weight, size)));
}

gr_complex phase_tracker::turn_at(int place) const
{
    return phasor(d_phase.value + d_slope.value * (place - d_centre));
}

double phase_tracker::phase_rate() const
{
    return (d_phase.value - d_slope.value * (d_map.lowest + d_centre)) /
           std::max(1, d_symbols);
}

double phase_tracker::delay() const { return -d_slope.value * d_map.fft_len / two_pi; }

void phase_tracker::slip(int samples)
{
    const double slope = two_pi * samples / d_map.fft_len;
    d_slope.value += slope;
    d_phase.value += slope * (d_map.lowest + d_centre);
}

} // namespace gr::ofdm_im
