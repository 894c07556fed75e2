// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/tracker.h"
#include "receiver/signal/work.h"

#include "support/scratch.h"

#include <algorithm>

namespace gr::ofdm_im {
namespace {

//! A slope s across n carriers leaves errors of (s n)^2 / 12 of the signal. Below 1% of
//! the noise, those are not worth a second pass over the symbol.
constexpr double harmless_tilt_errors = 12 * 0.01;

//! As noise_ceiling() takes it: noise makes one symbol in 10,000 seem damaged. With many
//! pilots, the error of the noise estimate sets the threshold instead.
constexpr double damage_surprise = 9, least_damage_ceiling = 2.5;
//! The threshold for a phase jump, as a log-likelihood ratio. Noise reaches it in one
//! symbol of 100,000.
constexpr float jump_surprise = 10;
//! A few pilots may well understate a symbol's errors, which does more harm than the
//! reverse.
constexpr float damage_margin = 1.5f;
//! The least noise that the phase tracker assumes, relative to a carrier's power. With
//! less, the phase would follow the errors of the gains, and diverge if few carriers are
//! active.
constexpr float least_noise = 1e-4f;
//! A noise burst touches at most this many FFT windows. A longer run of damaged symbols
//! means that the channel has changed.
constexpr int longest_noise_burst = 2;

} // namespace

tracker::tracker(const carrier_map& carriers)
    : d_map(carriers), d_drift(carriers), d_sum(carriers), d_slips(carriers),
      d_damage_ceiling(std::max(
          least_damage_ceiling,
          noise_ceiling(std::max<size_t>(1, carriers.fewest_pilots), damage_surprise))),
      d_data_gains(d_sum.antenna(0).gains().size()), d_ramp(d_data_gains),
      d_aligned(d_data_gains), d_sent(d_data_gains), d_set(&carriers.sets[0])
{
}

void tracker::start(const per_antenna<combiner::estimate>& antennas,
                    float noise_var,
                    float common_noise,
                    double rate_var)
{
    float power = 0, moment = 0;
    for (const combiner::estimate& each : antennas)
#pragma omp simd reduction(+ : power, moment)
        for (int c = 0; c < d_map.span; ++c) {
            power += std::norm(each.raw[c]) * d_map.used[c];
            moment += std::norm(each.raw[c]) * d_map.used[c] * c;
        }
    d_drift.start(power > 0 ? moment / power : 0, rate_var);
    d_sum.start(antennas, noise_var, common_noise);
    d_least_noise = least_noise * power / d_map.used_count;
    d_harmless_tilt = harmless_tilt_errors * d_sum.noise_var() * d_map.used_count /
                      (power * square(d_map.span) + 1e-60);
    reset_weights();
    d_weight_squares.clear();
    d_weighed = d_damaged = 0;
    d_run_damage = d_worst_damage = 1;
    d_any_damaged = d_jumping = d_jumped = false;
    d_pilot_errors = {};
    d_set->pick_data(d_sum.gains(), d_data_gains.data());
}

void tracker::expect_jumps()
{
    d_drift.expect_jumps();
    d_slips.start();
    d_jumping = true;
}

void tracker::limit_weights(const float* weights)
{
    d_weights.resize(d_map.span, 1);
    for (int c = 0; c < d_map.span; ++c)
        d_weights[c] = std::min(d_weights[c], weights[c]);
}

void tracker::note_weights()
{
    if (d_weights.empty() || *std::min_element(d_weights.begin(), d_weights.end()) == 1)
        return;
    d_weight_squares.resize(d_map.span);
    for (int c = 0; c < d_map.span; ++c)
        d_weight_squares[c] += square(d_weights[c]);
    ++d_weighed;
}

std::vector<float> tracker::usual_weights() const
{
    std::vector<float> weights = d_weight_squares;
    for (float& weight : weights)
        weight = std::sqrt(weight / d_weighed);
    return weights;
}

void tracker::equalize(const antenna_bins& each,
                       size_t symbol,
                       gr_complex* y,
                       gr_complex* h)
{
    work::count(work::equalized, d_map.span * each.size());
    d_set = &d_map.at(symbol);
    if (d_sum.advance() || d_map.moves())
        d_set->pick_data(d_sum.gains(), d_data_gains.data());
    d_drift.advance();
    d_pilot_row = &d_map.pilot_row(symbol);
    d_turn = 1;
    d_bins = &each;
    const gr_complex* bins = d_sum.combine(each);
    align(bins);
    if (d_jumping && !d_pilot_row->empty())
        follow_slips(bins);
    follow_pilots(bins);
    judge_symbol();
    note_weights();

    const size_t count = d_map.data_count;
    d_set->pick_data(d_aligned.data(), y);
    scale(d_data_gains.data(), d_pilot_turn * d_symbol_weight, count, h);
    if (d_symbol_weight != 1)
        scale(y, d_symbol_weight, count, y);
    for (size_t j = 0; !d_weights.empty() && j < count; ++j)
        h[j] *= d_weights[d_set->data[j]];
}

void tracker::antenna_data(size_t antenna, gr_complex* y) const
{
    scratch<gr_complex> aligned(d_aligned.size());
    turn_back((*d_bins)[antenna], aligned);
    d_set->pick_data(aligned, y);
    if (d_symbol_weight != 1)
        scale(y, d_symbol_weight, d_map.data_count, y);
}

void tracker::data_factors(gr_complex* factors) const
{
    std::fill_n(factors, d_map.data_count, d_pilot_turn * d_turn * d_symbol_weight);
    for (size_t j = 0; !d_weights.empty() && j < d_map.data_count; ++j)
        factors[j] *= d_weights[d_set->data[j]];
}

//! Takes the phase and the slope out of the bins, and weighs them.
void tracker::align(const gr_complex* bins)
{
    write_ramp(d_drift.phase(), d_drift.slope(), d_map.span, d_ramp.data());
    turn_back(bins, d_aligned.data());
}

void tracker::turn_back(const gr_complex* bins, gr_complex* out) const
{
    multiply_conjugate(bins, d_ramp.data(), d_map.span, out);
    for (int c = 0; !d_weights.empty() && c < d_map.span; ++c)
        out[c] *= d_weights[c];
}

//! Calls take(bin, what the gain makes of the pilot, place), with the carrier's weight.
template <class Take>
void tracker::for_pilots(Take take) const
{
    const point_list& row = *d_pilot_row;
    for (size_t j = 0; j < row.size(); ++j) {
        const int c = d_set->pilots[j];
        const float weight = d_weights.empty() ? 1 : d_weights[c];
        take(d_aligned[c], d_sum.gains()[c] * row[j] * weight, c);
    }
}

void tracker::follow_slips(const gr_complex* bins)
{
    scratch<gr_complex> products(d_set->pilots.size());
    gr_complex* product = products;
    float bin_energy = 0, expected_energy = 0;
    for_pilots([&](gr_complex bin, gr_complex expected, int) {
        expected *= d_sum.level();
        *product++ = bin * std::conj(expected);
        bin_energy += std::norm(bin);
        expected_energy += std::norm(expected);
    });
    if (const int lost = d_slips.check(d_set->pilots,
                                       products,
                                       bin_energy,
                                       expected_energy,
                                       d_sum.known_noise_var())) {
        d_drift.slip(lost);
        align(bins);
    }
}

void tracker::follow_pilots(const gr_complex* bins)
{
    phase_fit fit{};
    float energy = 0;
    for_pilots([&](gr_complex bin, gr_complex expected, int place) {
        fit.add(bin, expected * d_sum.level(), place - d_drift.centre());
        energy += std::norm(bin);
    });
    // The fit is less certain by whatever error a phase cannot explain. With jumps, a
    // level may explain some too.
    const float size = std::sqrt(std::norm(fit.sum)), pilots = d_set->pilots.size();
    const float unexplained =
        d_jumping ? energy - size * (size / fit.weight) : energy + fit.weight - 2 * size;
    // A step in the receiver's gain scales the noise too.
    const float power_gain =
        d_jumping && fit.weight > 0 ? square(size / fit.weight * d_sum.level()) : 1;
    const bool damaged =
        unexplained > d_damage_ceiling * pilots * power_gain * d_sum.known_noise_var();
    const float noise_var =
        damaged ? unexplained / pilots : power_gain * d_sum.noise_var();

    d_jumped |= size - fit.sum.real() > jump_surprise * noise_var / 2;

    const double expected_slope = d_drift.slope();
    d_pilot_turn = d_drift.correct(fit, std::max(noise_var, d_least_noise));
    // Mostly the pilots only rotate the symbol, and it is cheaper to rotate its gains. A
    // small change of the slope then waits for the next symbol.
    if (square(d_drift.slope() - expected_slope) > d_harmless_tilt) {
        align(bins);
        d_pilot_turn = 1;
    }
    if (d_jumping && std::isnormal(size) && std::isnormal(fit.weight))
        d_sum.follow_level(size / fit.weight,
                           noise_var * fit.weight / (2 * square(size)));
    d_pilot_turn *= d_sum.level();
}

void tracker::judge_symbol()
{
    const size_t pilots = d_set->pilots.size();
    float error = 0;
    for_pilots([&](gr_complex bin, gr_complex expected, int) {
        error += std::norm(bin - expected * d_pilot_turn);
    });
    // Fitting a phase and a level to these pilots hides one pilot's worth of their
    // errors, and adds as much to the data's errors.
    if (d_jumping && pilots > 1)
        error *= (pilots + 1.0f) / (pilots - 1.0f);
    // Each symbol is scaled back to the level of the start, since a step in the gain
    // scales the noise too.
    const float scale = d_jumping ? 1 / d_sum.level() : 1;
    error *= scale * scale;
    const float usual = pilots * d_sum.known_noise_var();
    const bool damaged = error > d_damage_ceiling * usual;
    d_any_damaged |= damaged;
    d_damaged = damaged ? d_damaged + 1 : 0;
    if (!damaged)
        d_worst_damage = worst_damage();
    d_run_damage = damaged && d_damaged <= longest_noise_burst
                       ? std::max(d_run_damage, error / usual)
                       : 1;
    d_symbol_weight =
        damaged ? scale * std::sqrt(usual / (damage_margin * error)) : scale;
    d_pilot_errors.add(error, pilots);
    if (can_learn())
        d_sum.add_known_errors(error, pilots);
}

bool tracker::can_learn() const
{
    return d_damaged == 0 || d_damaged > longest_noise_burst;
}

float tracker::error_ratio() const
{
    const double errors = d_pilot_errors.empty() ? 0 : d_pilot_errors.value();
    return std::max<double>(errors, d_sum.noise_var()) / d_sum.first_noise_var();
}

void tracker::learn(const gr_complex* x)
{
    work::count(work::learned, d_map.span * d_bins->size());
    // The pilots have corrected the phase already, so they are added only after the fit.
    std::fill_n(d_sent.data(), d_map.span, 0);
    d_set->place_data(x, d_sent.data());
    for (int c = 0; !d_weights.empty() && c < d_map.span; ++c)
        d_sent[c] *= d_weights[c];
    phase_fit fit = fit_phase(
        d_aligned.data(), d_sum.gains(), d_sent.data(), d_map.span, d_drift.centre());
    fit.sum *= std::conj(d_pilot_turn);
    fit.moment *= std::conj(d_pilot_turn);
    for (float* weight : { &fit.weight, &fit.weight_moment, &fit.weight_inertia })
        *weight *= square(d_sum.level());
    d_turn = d_drift.correct(fit, std::max(d_sum.noise_var(), d_least_noise));
    for (size_t j = 0; j < d_set->pilots.size(); ++j) {
        const int c = d_set->pilots[j];
        d_sent[c] = (*d_pilot_row)[j] * (d_weights.empty() ? 1 : d_weights[c]);
    }
    if (d_bins->size() == 1)
        return d_sum.learn({ d_aligned.data() }, d_sent.data(), d_turn * d_pilot_turn);
    scratch<gr_complex> memory(d_bins->size() * d_aligned.size());
    antenna_bins aligned;
    for (gr_complex* out = memory; aligned.size() < d_bins->size();
         out += d_aligned.size()) {
        turn_back((*d_bins)[aligned.size()], out);
        aligned.push_back(out);
    }
    d_sum.learn(aligned, d_sent.data(), d_turn * d_pilot_turn);
}

void tracker::channel(gr_complex* out) const
{
    for (int c = 0; c < d_map.span; ++c)
        out[c] = d_sum.antenna(0).gains()[c] * d_drift.turn_at(c);
}

void tracker::channel(const std::vector<int>& places, gr_complex* out) const
{
    for (const int c : places)
        out[c] = d_sum.antenna(0).gains()[c] * d_drift.turn_at(c);
}

} // namespace gr::ofdm_im
