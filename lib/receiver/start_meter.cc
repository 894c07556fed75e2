// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/start_meter.h"

#include "receiver/sync/antenna_choice.h"

#include <algorithm>

namespace gr::ofdm_im {
namespace {

//! Sync word 1 is distrusted if the two words differ by this many times the noise of word
//! 2 alone. Noise does that in fewer than one frame of a thousand.
constexpr float most_mismatch = 2.5f;
//! Word 1 counts as louder if the channel from both words has this many times the energy
//! of that from word 2.
constexpr float louder = 1.3f;

//! The mix is found twice, because the first time the CFO was measured under the noise
//! that the mix cancels.
constexpr int mixing_rounds = 2;

//! The mean noise variance of a raw gain, as a share of a bin's.
float noise_share(const std::vector<float>& energies)
{
    float sum = 0, used = 0;
    for (const float energy : energies) {
        sum += energy > 0 ? 1 / energy : 0;
        used += energy > 0;
    }
    return sum / used;
}

} // namespace

start_meter::start_meter(const frame_layout& layout, int antennas)
    : d_layout(layout), d_estimator(layout, antennas),
      d_smoother(smoother::shared(layout.carriers.used, layout.carriers.span))
{
}

preamble start_meter::measure(symbol_readers& readers,
                              const antenna_views& samples,
                              sighting frame,
                              bool weighs)
{
    const tuning& shared = frame.coarse[0];
    const int length = d_layout.symbol_len + d_layout.fft_len;
    const auto mixed = [&] {
        return frame.mix.apply(samples,
                               shared.origin - shared.spare_prefix,
                               shared.origin + length + shared.spare_prefix,
                               d_mixed);
    };
    preamble start = d_estimator.measure(readers, mixed(), frame, weighs);
    for (int round = 0; weighs && frame.coarse.size() > 1 && round < mixing_rounds;
         ++round) {
        const std::optional<antenna_mix> better = d_estimator.better_mix(start);
        if (!better)
            break;
        frame.mix.append(*better);
        const antenna_views views = mixed();
        for (tuning& each : frame.coarse)
            if (each.input > 0) {
                each.set_level(
                    views[each.input].at(each.origin), length, d_layout.fft_len);
                each.faults = {};
            }
        start = d_estimator.measure(readers, views, frame, weighs);
    }
    check_first_word(start);
    // Undoing the mix for one antenna's channel needs all outputs of the mix.
    if (frame.coarse.size() > 1)
        choose_antennas(start, [&](const antenna_start& weak) {
            return start.mix.cancels ||
                   d_smoother->has_signal(weak.channel.data(),
                                          weak.noise_var * noise_share(weak.energy));
        });
    return start;
}

preamble start_meter::measure_again(symbol_readers& readers,
                                    const antenna_views& samples,
                                    const preamble& last)
{
    sighting frame{ last.position, {}, last.mix };
    for (const antenna_start& each : last.antennas)
        frame.coarse.push_back(readers[each.fine.input].settings());
    preamble start = d_estimator.measure(readers, samples, frame, true);
    check_first_word(start);
    if (start.antennas.size() > 1)
        choose_antennas(start, [](const antenna_start&) { return true; });
    return start;
}

// An amplifier that is still ramping up spoils word 1, and a large clock offset rotates
// it. The two words then differ by more than the roughness of word 2 explains.
void start_meter::check_first_word(preamble& start) const
{
    const point_list& word = d_layout.sync[1];
    const int span = d_layout.carriers.span;
    for (antenna_start& own : start.antennas) {
        // The repair of a step in the level is refined against both words.
        if (!start.weights.empty() || own.fine.faults.step_factor != 1)
            continue;
        const float noise_var = d_smoother->roughness(own.second_word.data()) *
                                total_energy(word.data(), word.size()) /
                                d_layout.carriers.used_count;
        // A louder word 1 has spoilt the CFO and DC too. It needs the repair of a level
        // step.
        const bool first_is_louder = total_energy(own.channel.data(), span) >
                                     louder * total_energy(own.second_word.data(), span);
        if (own.noise_var > most_mismatch * noise_var && !first_is_louder) {
            own.noise_var = std::max(noise_var, d_estimator.least_noise());
            own.channel = own.second_word;
            std::transform(word.begin(),
                           word.begin() + own.energy.size(),
                           own.energy.begin(),
                           [](gr_complex value) { return std::norm(value); });
            start.common_noise = 1;
        }
    }
}

} // namespace gr::ofdm_im
