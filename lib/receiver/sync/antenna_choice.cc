// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/sync/antenna_choice.h"

#include <algorithm>

namespace gr::ofdm_im {
namespace {

//! An antenna surely has the frame if its raw gains have this power, relative to a bin's
//! noise. With no frame, that ratio is near a half.
constexpr float sure_power = 1.2f;

float power_over_noise(const antenna_start& antenna)
{
    const float power = total_energy(antenna.channel.data(), antenna.energy.size()) /
                        (antenna.energy.size() * antenna.noise_var);
    return power > 0 ? power : 0;
}

void amplify(antenna_start& antenna, float power)
{
    const float factor = std::sqrt(power);
    antenna.fine.gain *= factor;
    antenna.fine.power *= power;
    antenna.dc.sum *= power;
    antenna.dc.weight *= power;
    antenna.noise_var *= power;
    scale(antenna.channel.data(), factor, antenna.energy.size(), antenna.channel.data());
}

//! The harmonic mean, as the quietest antenna counts most.
float mean_noise(const preamble& start, float antenna_start::*noise)
{
    float sum = 0;
    for (const antenna_start& antenna : start.antennas)
        sum += 1 / (antenna.*noise);
    return start.antennas.size() / sum;
}

} // namespace

void choose_antennas(preamble& start,
                     const std::function<bool(const antenna_start&)>& has_signal)
{
    std::vector<antenna_start>& antennas = start.antennas;
    std::stable_sort(antennas.begin(), antennas.end(), [](const auto& a, const auto& b) {
        return power_over_noise(a) > power_over_noise(b);
    });
    const auto is_idle = [&](const antenna_start& antenna) {
        const float power = power_over_noise(antenna);
        return power == 0 || (power < sure_power && !has_signal(antenna));
    };
    antennas.erase(std::remove_if(antennas.begin() + 1, antennas.end(), is_idle),
                   antennas.end());
    if (antennas.size() == 1)
        start.common_noise = 1;

    const float noise_var = mean_noise(start, &antenna_start::noise_var),
                white_noise_var = mean_noise(start, &antenna_start::white_noise_var);
    for (antenna_start& antenna : antennas) {
        if (const float power = noise_var / antenna.noise_var; std::isnormal(power))
            amplify(antenna, power);
        antenna.white_noise_var = white_noise_var;
    }
}

} // namespace gr::ofdm_im
