// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/tracker.h"

#include "frame/phasor.h"
#include "support/scratch.h"

namespace gr::ofdm_im {
namespace {

// Standard deviations, in radians a symbol.
constexpr double phase_walk = 0.008;
constexpr double phase_rate_walk = 3e-4;
constexpr double clock_slope_rate = two_pi * 1.25 * 40e-6;

constexpr int refresh_period = 8;
constexpr float kept_at_refresh = 0.75f;

constexpr double square(double x) { return x * x; }

} // namespace

//! A least-squares fit of a phase and a slope to the products bin * conj(expected).
class tracker::phase_fit
{
public:
    void add(gr_complex bin, gr_complex expected, float offset)
    {
        const gr_complex product = bin * std::conj(expected);
        const float w = std::norm(expected);
        sum += product;
        moment += product * offset;
        weight += w;
        weight_moment += w * offset;
        weight_inertia += w * offset * offset;
    }

    gr_complex sum = 0, moment = 0;
    float weight = 0, weight_moment = 0, weight_inertia = 0;
};

tracker::tracker(const carrier_map& carriers)
    : d_map(carriers), d_gains(carriers.span), d_sums(carriers.span),
      d_energies(carriers.span), d_ramp(carriers.span), d_aligned(carriers.span),
      d_sent(carriers.span), d_fitted(carriers.span)
{
}

void tracker::start(const gr_complex* raw,
                    const float* energy,
                    float noise_var,
                    double rate_var)
{
    float power = 0, moment = 0;
    for (int c = 0; c < d_map.span; ++c) {
        d_energies[c] = d_map.used[c] ? energy[c] : 1;
        d_sums[c] = raw[c] * (d_map.used[c] * energy[c]);
        power += std::norm(raw[c]) * d_map.used[c];
        moment += std::norm(raw[c]) * d_map.used[c] * c;
    }
    // About this centre, errors of phase and of slope do not mix.
    d_centre = power > 0 ? moment / power : 0;
    const double floor = 1e-9 * power / d_map.used_count;
    d_noise = d_pilot_noise = { std::max<double>(noise_var, floor) * d_map.used_count,
                                double(d_map.used_count) };
    d_energy = {};
    set_drifts(0, 0, rate_var, 1);
    refresh(true);
}

void tracker::rewind()
{
    const double slope = d_slope.value - two_pi * d_moved / d_map.fft_len;
    const double phase =
        d_phase.value - two_pi * d_moved * (d_map.lowest + d_centre) / d_map.fft_len;
    set_drifts(phase / d_symbols,
               slope / d_symbols,
               square(0.03 / d_symbols),
               1 / square(d_symbols));
    refresh(true);
}

void tracker::set_drifts(double phase_rate,
                         double slope_rate,
                         double rate_var,
                         double doubt)
{
    d_phase = drift_filter(
        phase_rate, square(0.02), rate_var, square(phase_walk), square(phase_rate_walk));
    const double slope_var = square(clock_slope_rate);
    d_slope = drift_filter(
        slope_rate, slope_var / 4, slope_var * doubt, slope_var * 1e-3, slope_var * 1e-6);
    d_symbols = d_moved = 0;
}

void tracker::equalize(const gr_complex* bins,
                       const point_list& pilot_row,
                       gr_complex* y,
                       gr_complex* h)
{
    if (d_symbols > 0 &&
        (d_symbols % refresh_period == 0 || d_symbols == 1 || d_symbols == 3))
        refresh(d_symbols == refresh_period || d_symbols % 64 == 0);
    ++d_symbols;
    d_phase.advance();
    d_slope.advance();

    phase_fit fit;
    for (size_t j = 0; j < pilot_row.size(); ++j) {
        const int c = d_map.pilots[j];
        const float offset = c - d_centre;
        fit.add(bins[c],
                d_gains[c] * pilot_row[j] *
                    phasor(d_phase.value + d_slope.value * offset),
                offset);
        d_sent[c] = pilot_row[j];
    }
    correct(fit);

    write_ramp(phasor(d_phase.value - d_slope.value * d_centre),
               d_slope.value,
               d_map.span,
               d_ramp.data());
    for (int c = 0; c < d_map.span; ++c)
        d_aligned[c] = bins[c] * std::conj(d_ramp[c]);
    for (const int c : d_map.data) {
        *y++ = d_aligned[c];
        *h++ = d_gains[c];
    }
}

void tracker::learn(const gr_complex* x)
{
    phase_fit fit;
    for (const int c : d_map.data) {
        d_sent[c] = *x++;
        fit.add(d_aligned[c], d_gains[c] * d_sent[c], c - d_centre);
    }
    const gr_complex turn = d_turn = correct(fit);

    for (int c = 0; c < d_map.span; ++c) {
        const gr_complex sent = d_sent[c] * turn;
        d_fitted[c] = d_gains[c] * sent;
        d_sums[c] += d_aligned[c] * std::conj(sent);
        d_energies[c] += std::norm(sent);
    }
    float error = 0, pilot_error = 0, energy = 0;
#pragma omp simd reduction(+ : error, energy)
    for (int c = 0; c < d_map.span; ++c) {
        error += std::norm(d_aligned[c] - d_fitted[c]) * d_map.used[c];
        energy += std::norm(d_fitted[c]);
    }
    d_energy = { d_energy.sum + energy, d_energy.count + 1 };
    for (const int c : d_map.pilots)
        pilot_error += std::norm(d_aligned[c] - d_fitted[c]);
    d_noise = { d_noise.sum + error, d_noise.count + d_map.used_count };
    d_pilot_noise = { d_pilot_noise.sum + pilot_error,
                      d_pilot_noise.count + d_map.pilots.size() };
}

//! Updates both drifts, and returns the turn that the phase took.
gr_complex tracker::correct(const phase_fit& fit)
{
    const float size = std::sqrt(std::norm(fit.sum));
    if (!(fit.weight > 0 && size > 0 && std::isfinite(size)))
        return 1;
    const double variance = noise_var() / 2;
    const float middle = fit.weight_moment / fit.weight;
    const float inertia = fit.weight_inertia - middle * fit.weight_moment;
    const double phase = std::arg(fit.sum);
    double tilt = 0;
    if (inertia > fit.weight) {
        const double slope =
            ((fit.moment - fit.sum * middle) * std::conj(fit.sum)).imag() /
            (size * inertia);
        tilt = d_slope.correct(slope, variance / inertia);
    }
    return phasor(d_phase.correct(phase - tilt * middle, variance / fit.weight));
}

void tracker::refresh(bool choose)
{
    scratch<gr_complex> raw(d_map.span);
    scratch<float> variance(d_map.span);
    const float noise = noise_var();
    for (int c = 0; c < d_map.span; ++c) {
        raw[c] = d_sums[c] / d_energies[c];
        variance[c] = noise / d_energies[c];
    }
    d_choice = d_map.smoothing.smooth(
        raw, variance, choose ? smoother::undecided : d_choice, d_gains.data());
    if (d_symbols < 2 * refresh_period)
        return;
    // A carrier that stays empty leans on the smoothed gain as its own past fades.
    for (int c = 0; c < d_map.span; ++c) {
        d_sums[c] = d_sums[c] * kept_at_refresh + d_gains[c] * (1 - kept_at_refresh);
        d_energies[c] = d_energies[c] * kept_at_refresh + (1 - kept_at_refresh);
    }
}

double tracker::delay() const { return -d_slope.value * d_map.fft_len / two_pi; }

void tracker::move_window(int samples)
{
    const double slope = two_pi * samples / d_map.fft_len;
    d_slope.value += slope;
    d_phase.value += slope * (d_map.lowest + d_centre);
    d_moved += samples;
}

void tracker::channel(gr_complex* out) const
{
    write_ramp(
        phasor(d_phase.value - d_slope.value * d_centre), d_slope.value, d_map.span, out);
    for (int c = 0; c < d_map.span; ++c)
        out[c] *= d_gains[c];
}

double tracker::phase_rate() const
{
    return (d_phase.value - d_slope.value * (d_map.lowest + d_centre)) /
           std::max(1, d_symbols);
}

} // namespace gr::ofdm_im
