// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/gain_tracker.h"

#include "receiver/signal/kernels.h"
#include "receiver/signal/work.h"
#include "support/scratch.h"

#include <algorithm>

namespace gr::ofdm_im {
namespace {

//! How the gains follow the symbols. Shorter periods cost time, and keeping less lets
//! more noise through.
constexpr int refresh_period = 8; //!< symbols between two smoothings
constexpr int choice_period = 64; //!< symbols between choices of the smoother's filter
constexpr int forgets_from = 16;  //!< this symbol on
constexpr float kept = 0.75f;     //!< of the past, at a refresh

//! Single precision's own errors lie this far below the signal.
constexpr double least_noise = 1e-9;
// Thresholds for a noisy carrier, as noise_ceiling() takes them. With the first, one
// frame in 400 has a false alarm. Once a carrier has passed it, the others need only the
// second.
constexpr double first_noisy_surprise = 6, further_noisy_surprise = 3;
//! The median of a sum of exponential values lies about this many below its mean.
constexpr float median_below_mean = 0.3f;

} // namespace

gain_tracker::gain_tracker(const carrier_map& carriers)
    : d_map(carriers), d_smoother(smoother::shared(carriers.used, carriers.span)),
      d_gains(whole_vectors(carriers.span + 3)), d_errors(d_gains), d_sums(d_gains),
      d_energies(d_gains.size(), 1), d_error_energies(d_gains.size())
{
}

void gain_tracker::start(const gr_complex* raw, const float* energy, float noise_var)
{
    float power = 0;
    const float* used = d_map.used.data();
    float* energies = d_energies.data();
    gr_complex* sums = d_sums.data();
#pragma omp simd reduction(+ : power)
    for (int c = 0; c < d_map.span; ++c) {
        energies[c] = used[c] * energy[c] + (1 - used[c]);
        sums[c] = raw[c] * (used[c] * energy[c]);
        power += std::norm(raw[c]) * used[c];
    }
    const double floor = least_noise * power / d_map.used_count;
    d_noise = { std::max<double>(noise_var, floor) * d_map.used_count,
                double(d_map.used_count) };
    d_energy = {};
    d_first_energy = power;
    d_symbols = d_learned = d_refreshed = d_chosen = 0;
    std::fill(d_error_energies.begin(), d_error_energies.end(), 0);
    if (d_first.noise_var != this->noise_var() || d_first.sums != d_sums) {
        // Its work is priced with the sync words'. Whether it runs depends on this cache,
        // which holds other frames when there are threads.
        work::deferred([&] { refresh(true); });
        d_first.sums = d_sums;
        d_first.gains = d_gains;
        d_first.noise_var = this->noise_var();
        d_first.choice = d_choice;
    }
    d_gains = d_first.gains;
    d_choice = d_first.choice;
}

bool gain_tracker::advance()
{
    // The first decisions improve the gains the most. Later, a few are not worth a
    // refresh.
    const int fresh = d_learned - d_refreshed;
    const bool early = d_symbols == 2 || d_symbols == refresh_period;
    const bool due =
        fresh > 0 &&
        (early || (d_symbols % refresh_period == 0 && fresh >= refresh_period / 2));
    if (due)
        refresh(d_symbols == refresh_period || d_symbols >= d_chosen + choice_period);
    ++d_symbols;
    return due;
}

void gain_tracker::learn(const gr_complex* bins, const gr_complex* sent, gr_complex turn)
{
    const auto [error, energy] = accumulate_gains(bins,
                                                  d_gains.data(),
                                                  sent,
                                                  turn,
                                                  d_map.used.data(),
                                                  d_map.span,
                                                  d_sums.data(),
                                                  d_energies.data(),
                                                  d_error_energies.data(),
                                                  d_errors.data());
    ++d_learned;
    d_energy.add(energy, 1);
    d_noise.add(error, d_map.used_count);
}

void gain_tracker::refresh(bool choose)
{
    work::count(choose ? work::smoother_chosen : work::smoothed, d_map.span);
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
    d_choice = d_smoother->smooth(
        raw, variance, choose ? smoother::undecided : d_choice, d_gains.data());
    if (d_symbols < forgets_from)
        return;
    // For a carrier that stays empty, the smoothed gain takes the place of the forgotten
    // past.
    for (int c = 0; c < d_map.span; ++c) {
        d_sums[c] = d_sums[c] * kept + d_gains[c] * (1 - kept);
        d_energies[c] = d_energies[c] * kept + (1 - kept);
    }
}

//! The mean error energy of a carrier that is not noisy, from the median of all.
float gain_tracker::usual_error() const
{
    const std::vector<int>& data = d_map.sets[0].data;
    scratch<float> energies(data.size());
    std::transform(data.begin(), data.end(), energies.data(), [&](int c) {
        return d_error_energies[c];
    });
    return median(energies, data.size()) * d_learned / (d_learned - median_below_mean);
}

std::vector<int> gain_tracker::noisy_places() const
{
    std::vector<int> places;
    if (d_learned == 0)
        return places;
    const float most =
        usual_error() *
        noise_ceiling(d_learned, first_noisy_surprise + std::log(d_map.used_count));
    for (int c = 0; c < d_map.span; ++c)
        if (d_map.used[c] && d_error_energies[c] > most)
            places.push_back(c);
    std::sort(places.begin(), places.end(), [&](int a, int b) {
        return d_error_energies[a] > d_error_energies[b];
    });
    return places;
}

std::vector<float> gain_tracker::carrier_weights() const
{
    std::vector<float> weights;
    if (noisy_places().empty())
        return weights;
    const float usual = usual_error(),
                most = usual * noise_ceiling(d_learned, further_noisy_surprise);
    for (int c = 0; c < d_map.span; ++c) {
        const float energy = d_error_energies[c];
        weights.push_back(energy > most && usual > 0 ? std::sqrt(usual / energy) : 1);
    }
    return weights;
}

} // namespace gr::ofdm_im
