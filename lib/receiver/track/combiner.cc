// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/combiner.h"

#include "receiver/signal/kernels.h"

namespace gr::ofdm_im {
namespace {

//! Standard deviations for the logarithm of the level, per symbol: of its random walk, of
//! its first rate, and of that rate's random walk.
constexpr double level_walk = 0.03, first_level_rate = 0.02, level_rate_walk = 0.003;
//! It stays within 20 dB, so that silence cannot take it to 0.
constexpr float most_level_step = 10;

} // namespace

combiner::combiner(const carrier_map& carriers)
    : d_map(carriers), d_all(1, gain_tracker(carriers)), d_gains(d_all[0].gains().data())
{
}

void combiner::start(const per_antenna<estimate>& antennas,
                     float noise_var,
                     float common_noise)
{
    d_count = antennas.size();
    while (d_all.size() < d_count)
        d_all.emplace_back(d_map);
    for (size_t a = 0; a < d_count; ++a)
        d_all[a].start(antennas[a].raw, antennas[a].energy, noise_var);
    weigh_antennas();
    d_common_noise = common_noise;
    sum_noise();
    d_first_noise_var = d_noise_var;
    d_known_noise = { double(d_noise_var) * d_map.used_count, double(d_map.used_count) };
    d_log_level = drift_filter(
        0, 0, square(first_level_rate), square(level_walk), square(level_rate_walk));
    d_level = 1;
}

// The weights of a carrier have the energy 1, so the noise stays as it was.
void combiner::weigh_antennas()
{
    d_gains = d_all[0].gains().data();
    if (d_count == 1)
        return;
    const size_t size = d_all[0].gains().size();
    scratch<float> shares(size);
    std::fill_n(shares.data(), size, 0);
    for (size_t a = 0; a < d_count; ++a) {
        const gr_complex* gains = d_all[a].gains().data();
        for (size_t c = 0; c < size; ++c)
            shares[c] += std::norm(gains[c]);
    }
    d_sum.resize(size);
    d_sum_gains.resize(size);
    for (size_t c = 0; c < size; ++c) {
        const float gain = std::sqrt(shares[c]);
        d_sum_gains[c] = gain;
        shares[c] = gain > 0 ? 1 / gain : 0;
    }
    for (size_t a = 0; a < d_count; ++a) {
        d_weights[a].resize(size);
        const gr_complex* gains = d_all[a].gains().data();
        for (size_t c = 0; c < size; ++c)
            d_weights[a][c] = std::conj(gains[c]) * shares[c];
    }
    d_gains = d_sum_gains.data();
}

const gr_complex* combiner::add_up(const antenna_bins& bins)
{
    mix(d_weights[0].data(),
        bins[0],
        d_weights[1].data(),
        bins[1],
        1,
        d_map.span,
        d_sum.data());
    for (size_t a = 2; a < d_count; ++a) {
        scratch<gr_complex> share(d_map.span);
        multiply(d_weights[a].data(), bins[a], d_map.span, share);
        subtract_scaled(share, -1, d_map.span, d_sum.data());
    }
    return d_sum.data();
}

void combiner::learn(const antenna_bins& bins, const gr_complex* sent, gr_complex turn)
{
    for (size_t a = 0; a < d_count; ++a)
        d_all[a].learn(bins[a], sent, turn);
    sum_noise();
}

void combiner::sum_noise()
{
    float sum = 0;
    for (size_t a = 0; a < d_count; ++a)
        sum += d_all[a].noise_var();
    d_noise_var = sum * d_common_noise / d_count;
}

double combiner::symbol_energy() const
{
    double sum = 0;
    for (size_t a = 0; a < d_count; ++a)
        sum += d_all[a].symbol_energy();
    return sum;
}

std::vector<float> combiner::carrier_weights() const
{
    std::vector<float> weights;
    for (size_t a = 0; a < d_count; ++a)
        keep_least(d_all[a].carrier_weights(), weights);
    return weights;
}

void combiner::follow_level(float ratio, float variance)
{
    const double measured =
        std::log(d_level * std::clamp(ratio, 1 / most_level_step, most_level_step));
    d_log_level.advance();
    d_log_level.correct(measured - d_log_level.value, variance);
    d_level = std::clamp<float>(
        std::exp(d_log_level.value), 1 / most_level_step, most_level_step);
}

} // namespace gr::ofdm_im
