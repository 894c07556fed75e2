// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/repair/faults.h"

namespace gr::ofdm_im {
namespace {

//! Below this SNR on a carrier, an I/Q image of -15 dB is not why a frame fails.
constexpr float least_snr_for_image = 12;

} // namespace

bool find_faults(const replay& frame, const gain_tracker& antenna, double work_limit)
{
    const float snr = antenna.symbol_energy() /
                      (frame.layout.carriers.used_count * antenna.noise_var());
    // Until a step has its rough repair, the errors say nothing of other faults.
    const bool first_step = frame.reader.faults().step_factor == 1;
    const bool step = find_level_step(frame, snr);
    if (step && first_step)
        return true;
    const bool other = find_tones(frame, antenna.noisy_places(), work_limit) ||
                       (snr > least_snr_for_image && find_image(frame));
    return step || other;
}

} // namespace gr::ofdm_im
