// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/tracker.h"

#include "receiver/signal/statistics.h"
#include "support/phasor.h"
#include "support/scratch.h"

#include <algorithm>

namespace gr::ofdm_im {
namespace {

// Standard deviations, in radians a symbol.
constexpr double phase_walk = 0.008;
constexpr double phase_rate_walk = 3e-4;
constexpr double clock_slope_rate = two_pi * 1.25 * 40e-6;

constexpr int refresh_period = 8;
constexpr float kept_at_refresh = 0.75f;

// In motion, the gains are refreshed after every symbol.
constexpr float kept_in_motion = 0.4f;
constexpr float kept_velocity = 0.95f, velocity_gain = 0.4f;
constexpr double phase_walk_in_motion = 0.02;

constexpr double square(double x) { return x * x; }

} // namespace

tracker::tracker(const carrier_map& carriers)
    : d_map(carriers), d_smoother(smoother::shared(carriers.used, carriers.span)),
      d_gains(whole_vectors(carriers.span + 3)), d_data_gains(d_gains), d_sums(d_gains),
      d_energies(d_gains.size(), 1), d_error_energies(d_gains.size()), d_ramp(d_gains),
      d_aligned(d_gains), d_sent(d_gains), d_errors(d_gains)
{
    for (const int place : carriers.data)
        if (!d_runs.empty() && place == d_runs.back().place + d_runs.back().length)
            ++d_runs.back().length;
        else
            d_runs.push_back({ place, 1 });
}

void tracker::pick_data(const gr_complex* span, gr_complex* data) const
{
    for (const auto [place, length] : d_runs) {
        for (int j = 0; j < length; j += 4)
            std::memcpy(data + j, span + place + j, 4 * sizeof(gr_complex));
        data += length;
    }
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
    // Its square, where a tilt adds a hundredth to the noise.
    d_harmless_tilt = 0.12 * d_noise.sum / (power * square(d_map.span) + 1e-60);
    d_energy = {};
    d_moving = false;
    d_weights.clear();
    set_drifts(0, 0, rate_var, 1);
    if (d_first.noise_var != this->noise_var() || d_first.sums != d_sums) {
        refresh(true);
        d_first.sums = d_sums;
        d_first.gains = d_gains;
        d_first.noise_var = this->noise_var();
        d_first.choice = d_choice;
    }
    d_gains = d_first.gains;
    d_choice = d_first.choice;
    pick_data(d_gains.data(), d_data_gains.data());
}

void tracker::expect_motion()
{
    d_moving = true;
    d_velocities.assign(d_map.span, 0);
    d_phase.set_value_walk(square(phase_walk_in_motion));
}

//! The median of the carriers' error energies.
float tracker::usual_error() const
{
    scratch<float> energies(d_map.data.size());
    float* end =
        std::transform(d_map.data.begin(), d_map.data.end(), energies.data(), [&](int c) {
            return d_error_energies[c];
        });
    float* middle = energies + d_map.data.size() / 2;
    std::nth_element(energies.data(), middle, end);
    // The median of a sum of exponential values lies a third of one below its mean.
    return *middle * d_learned / (d_learned - 0.3f);
}

std::vector<int> tracker::noisy_places() const
{
    std::vector<int> places;
    if (d_learned == 0)
        return places;
    const float most =
        usual_error() * noise_ceiling(d_learned, 6 + std::log(d_map.used_count));
    for (int c = 0; c < d_map.span; ++c)
        if (d_map.used[c] && d_error_energies[c] > most)
            places.push_back(c);
    std::sort(places.begin(), places.end(), [&](int a, int b) {
        return d_error_energies[a] > d_error_energies[b];
    });
    return places;
}

void tracker::weigh_carriers()
{
    d_weights.clear();
    if (noisy_places().empty())
        return;
    // With one carrier proven noisy, less proof will do for others.
    const float usual = usual_error(), most = usual * noise_ceiling(d_learned, 3);
    for (const float energy : d_error_energies)
        d_weights.push_back(energy > most && usual > 0 ? std::sqrt(usual / energy) : 1);
}

void tracker::rewind()
{
    weigh_carriers();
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
    d_symbols = d_learned = d_refreshed = d_chosen = d_moved = 0;
    std::fill(d_error_energies.begin(), d_error_energies.end(), 0);
}

void tracker::equalize(const gr_complex* bins,
                       const point_list& pilot_row,
                       gr_complex* y,
                       gr_complex* h)
{
    // The first decisions tell the most. Later, a few are not worth a refresh.
    const int fresh = d_learned - d_refreshed;
    if (fresh > 0 && (d_moving || d_symbols == 2 || d_symbols == refresh_period ||
                      (d_symbols % refresh_period == 0 && fresh >= refresh_period / 2)))
        refresh(d_symbols == refresh_period ||
                d_symbols >= d_chosen + (d_moving ? 4 : 64));
    ++d_symbols;
    d_phase.advance();
    d_slope.advance();

    const auto align = [&] {
        write_ramp(phase(), slope(), d_map.span, d_ramp.data());
        multiply_conjugate(bins, d_ramp.data(), d_map.span, d_aligned.data());
    };
    const auto for_pilots = [&](auto take) {
        for (size_t j = 0; j < pilot_row.size(); ++j) {
            const int c = d_map.pilots[j];
            const float weight = d_weights.empty() ? 1 : d_weights[c];
            take(d_aligned[c] * weight, d_gains[c] * pilot_row[j] * weight, c - d_centre);
        }
    };
    align();
    phase_fit fit{};
    for_pilots([&](gr_complex bin, gr_complex sent, float offset) {
        fit.add(bin, sent, offset);
    });
    const double expected_slope = slope();
    d_pilot_turn = correct(fit);
    d_pilot_row = &pilot_row;
    // Mostly the pilots only turn the symbol, and that is cheaper to do to its gains.
    // Their tilt then waits for the next symbol.
    if (square(slope() - expected_slope) > d_harmless_tilt) {
        align();
        d_pilot_turn = 1;
    }
    float error = 0;
    for_pilots([&](gr_complex bin, gr_complex sent, float) {
        error += std::norm(bin - sent * d_pilot_turn);
    });
    d_pilot_noise = { d_pilot_noise.sum + error, d_pilot_noise.count + pilot_row.size() };

    pick_data(d_aligned.data(), y);
    scaled(d_data_gains.data(), d_pilot_turn, d_map.data.size(), h);
    for (size_t j = 0; !d_weights.empty() && j < d_map.data.size(); ++j) {
        y[j] *= d_weights[d_map.data[j]];
        h[j] *= d_weights[d_map.data[j]];
    }
}

void tracker::learn(const gr_complex* x)
{
    // The pilots have moved the phase already, so they join only after the fit.
    for (const int c : d_map.pilots)
        d_sent[c] = 0;
    for (const auto [place, length] : d_runs) {
        std::copy_n(x, length, &d_sent[place]);
        x += length;
    }
    phase_fit fit =
        fit_phase(d_aligned.data(), d_gains.data(), d_sent.data(), d_map.span, d_centre);
    fit.sum *= std::conj(d_pilot_turn);
    fit.moment *= std::conj(d_pilot_turn);
    d_turn = correct(fit);
    for (size_t j = 0; j < d_map.pilots.size(); ++j)
        d_sent[d_map.pilots[j]] = (*d_pilot_row)[j];

    const auto [error, energy] = accumulate_gains(d_aligned.data(),
                                                  d_gains.data(),
                                                  d_sent.data(),
                                                  d_turn * d_pilot_turn,
                                                  d_map.used.data(),
                                                  d_map.span,
                                                  d_sums.data(),
                                                  d_energies.data(),
                                                  d_error_energies.data(),
                                                  d_errors.data());
    ++d_learned;
    d_energy = { d_energy.sum + energy, d_energy.count + 1 };
    d_noise = { d_noise.sum + error, d_noise.count + d_map.used_count };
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
    const double phase = angle(fit.sum);
    double tilt = 0;
    if (inertia > fit.weight) {
        const double slope =
            ((fit.moment - fit.sum * middle) * std::conj(fit.sum)).imag() /
            (size * inertia);
        tilt = d_slope.correct(slope, variance / inertia);
    }
    return phasor(
        d_phase.correct(phase - tilt * middle, variance / std::min(fit.weight, size)));
}

void tracker::refresh(bool choose)
{
    scratch<gr_complex> raw(d_map.span);
    scratch<float> variance(d_map.span);
    const float noise = noise_var();
    d_refreshed = d_learned;
    d_chosen = choose ? d_symbols : d_chosen;
    const gr_complex* sums = d_sums.data();
    const float* energies = d_energies.data();
    for (int c = 0; c < d_map.span; ++c) {
        const float share = 1 / energies[c];
        raw[c] = sums[c] * share;
        variance[c] = noise * share;
    }
    scratch<gr_complex> expected(d_map.span);
    if (d_moving)
        std::copy_n(d_gains.data(), d_map.span, expected.data());
    d_choice = d_smoother->smooth(
        raw, variance, choose ? smoother::undecided : d_choice, d_gains.data());
    // Moving on at a steady pace takes a gain through a fade, where decisions cannot.
    for (int c = 0; d_moving && c < d_map.span; ++c) {
        d_velocities[c] =
            d_velocities[c] * kept_velocity + (d_gains[c] - expected[c]) * velocity_gain;
        d_gains[c] += d_velocities[c];
        d_sums[c] += d_velocities[c] * d_energies[c];
    }
    pick_data(d_gains.data(), d_data_gains.data());
    if (d_symbols < (d_moving ? 1 : 2 * refresh_period))
        return;
    // A carrier that stays empty leans on the smoothed gain as its own past fades.
    const float kept = d_moving ? kept_in_motion : kept_at_refresh,
                leaning = 1 - (d_moving ? 0.9f : kept_at_refresh);
    for (int c = 0; c < d_map.span; ++c) {
        d_sums[c] = d_sums[c] * kept + d_gains[c] * leaning;
        d_energies[c] = d_energies[c] * kept + leaning;
    }
}

double tracker::delay() const { return -d_slope.value * d_map.fft_len / two_pi; }

void tracker::move_window(int samples)
{
    if (samples == 0)
        return;
    const double slope = two_pi * samples / d_map.fft_len;
    d_slope.value += slope;
    d_phase.value += slope * (d_map.lowest + d_centre);
    d_moved += samples;
}

void tracker::channel(gr_complex* out) const
{
    for (int c = 0; c < d_map.span; ++c)
        out[c] = d_gains[c] * phasor(d_phase.value + d_slope.value * (c - d_centre));
}

double tracker::phase_rate() const
{
    return (d_phase.value - d_slope.value * (d_map.lowest + d_centre)) /
           std::max(1, d_symbols);
}

} // namespace gr::ofdm_im
