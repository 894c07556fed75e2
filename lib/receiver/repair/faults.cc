// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/repair/faults.h"

namespace gr::ofdm_im {
namespace {

//! In one call. Each costs a walk through the frame, and so does each place that is
//! tried.
constexpr size_t max_tones = 3, max_places = 2 * max_tones;
//! With more noise than this on a carrier, an image of -15 dB is not why a frame fails.
constexpr float least_snr_for_image = 12;

} // namespace

bool find_faults(const replay& frame, const gain_tracker& antenna)
{
    const float snr = antenna.symbol_energy() /
                      (frame.layout.carriers.used_count * antenna.noise_var());
    // Until a step has its rough repair, the errors say nothing of other faults.
    const bool first_step = frame.reader.faults().step_factor == 1;
    const bool step = find_level_step(frame, snr);
    if (step && first_step)
        return true;
    std::vector<int> places = antenna.noisy_places();
    places.resize(std::min(places.size(), max_places));
    size_t tones = 0;
    for (const int place : places)
        tones += tones < max_tones && find_tone(frame, place);
    const bool other = tones > 0 || (snr > least_snr_for_image && find_image(frame));
    return step || other;
}

} // namespace gr::ofdm_im
