// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/tracker.h"

#include <algorithm>

namespace gr::ofdm_im {
namespace {

//! A slope s across n carriers leaves errors of (s n)^2 / 12 of the signal. This is 12
//! times the share of the noise that is not worth a second pass over a symbol.
constexpr double harmless_tilt_errors = 12 * 0.01;

} // namespace

tracker::tracker(const carrier_map& carriers)
    : d_map(carriers), d_drift(carriers), d_antenna(carriers),
      d_data_gains(d_antenna.gains().size()), d_ramp(d_data_gains),
      d_aligned(d_data_gains), d_sent(d_data_gains)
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
        power += std::norm(raw[c]) * d_map.used[c];
        moment += std::norm(raw[c]) * d_map.used[c] * c;
    }
    d_drift.start(power > 0 ? moment / power : 0, rate_var);
    d_antenna.start(raw, energy, noise_var);
    d_harmless_tilt = harmless_tilt_errors * d_antenna.noise_var() * d_map.used_count /
                      (power * square(d_map.span) + 1e-60);
    d_weights.clear();
    pick_data(d_antenna.gains().data(), d_data_gains.data());
}

void tracker::rewind()
{
    d_weights = d_antenna.carrier_weights();
    d_drift.rewind();
    d_antenna.rewind();
    pick_data(d_antenna.gains().data(), d_data_gains.data());
}

void tracker::expect_fading()
{
    d_drift.expect_fading();
    d_antenna.expect_fading();
}

void tracker::equalize(const gr_complex* bins,
                       const point_list& pilot_row,
                       gr_complex* y,
                       gr_complex* h)
{
    if (d_antenna.advance())
        pick_data(d_antenna.gains().data(), d_data_gains.data());
    d_drift.advance();
    d_pilot_row = &pilot_row;
    follow_pilots(bins);

    pick_data(d_aligned.data(), y);
    scale(d_data_gains.data(), d_pilot_turn, d_map.data.size(), h);
    for (size_t j = 0; !d_weights.empty() && j < d_map.data.size(); ++j) {
        y[j] *= d_weights[d_map.data[j]];
        h[j] *= d_weights[d_map.data[j]];
    }
}

//! Takes the phase and the slope out of the bins.
void tracker::align(const gr_complex* bins)
{
    write_ramp(d_drift.phase(), d_drift.slope(), d_map.span, d_ramp.data());
    multiply_conjugate(bins, d_ramp.data(), d_map.span, d_aligned.data());
}

void tracker::follow_pilots(const gr_complex* bins)
{
    const point_list& row = *d_pilot_row;
    const auto for_pilots = [&](auto take) {
        for (size_t j = 0; j < row.size(); ++j) {
            const int c = d_map.pilots[j];
            const float weight = d_weights.empty() ? 1 : d_weights[c];
            take(d_aligned[c] * weight,
                 d_antenna.gains()[c] * row[j] * weight,
                 c - d_drift.centre());
        }
    };
    align(bins);
    phase_fit fit{};
    for_pilots([&](gr_complex bin, gr_complex sent, float offset) {
        fit.add(bin, sent, offset);
    });
    const double expected_slope = d_drift.slope();
    d_pilot_turn = d_drift.correct(fit, d_antenna.noise_var());
    // Mostly the pilots only turn the symbol, and that is cheaper to do to its gains.
    // Their tilt then waits for the next symbol.
    if (square(d_drift.slope() - expected_slope) > d_harmless_tilt) {
        align(bins);
        d_pilot_turn = 1;
    }
    float error = 0;
    for_pilots([&](gr_complex bin, gr_complex sent, float) {
        error += std::norm(bin - sent * d_pilot_turn);
    });
    d_antenna.add_known_errors(error, row.size());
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
    phase_fit fit = fit_phase(d_aligned.data(),
                              d_antenna.gains().data(),
                              d_sent.data(),
                              d_map.span,
                              d_drift.centre());
    fit.sum *= std::conj(d_pilot_turn);
    fit.moment *= std::conj(d_pilot_turn);
    d_turn = d_drift.correct(fit, d_antenna.noise_var());
    for (size_t j = 0; j < d_map.pilots.size(); ++j)
        d_sent[d_map.pilots[j]] = (*d_pilot_row)[j];
    d_antenna.learn(d_aligned.data(), d_sent.data(), d_turn * d_pilot_turn);
}

void tracker::channel(gr_complex* out) const
{
    for (int c = 0; c < d_map.span; ++c)
        out[c] = d_antenna.gains()[c] * d_drift.turn_at(c);
}

} // namespace gr::ofdm_im
