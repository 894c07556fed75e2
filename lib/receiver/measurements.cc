// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/measurements.h"

namespace gr::ofdm_im {
namespace {

//! A narrow signal may hit the next frame where it hurts more, as on a pilot.
constexpr double narrow_signal_db = 2;
//! A channel that fades within one frame is this much worse in some of the next ten, what
//! with the errors of following it.
constexpr double fading_db = 8;
constexpr float deepest_dip_db = 100;

} // namespace

void note_measurements(const frame_layout& layout,
                       const preamble& start,
                       const pass_result& pass,
                       packet& result)
{
    const carrier_map& carriers = layout.carriers;
    const int fft_len = layout.fft_len;
    const gain_tracker& antenna = pass.channel.antenna();
    result.position = start.position;
    result.cfo_carriers =
        start.fine.cfo_carriers + pass.retuning.value() +
        pass.channel.drift().phase_rate() * fft_len / (two_pi * layout.symbol_len);

    const double step =
        two_pi * (start.position + layout.cp_len - start.fine.origin) / fft_len;
    scratch<gr_complex> gains(carriers.span);
    write_ramp(step * carriers.lowest, step, carriers.span, gains);
    multiply(gains, antenna.gains().data(), carriers.span, gains);
    result.fade_db = 0;
    double energy = antenna.symbol_energy();
    if (const std::vector<float> weights = pass.channel.usual_weights();
        !weights.empty()) {
        for (int c = 0; c < carriers.span; ++c)
            gains[c] *= weights[c] * carriers.used[c];
        energy = total_energy(gains, carriers.span);
        result.fade_db = narrow_signal_db;
    }
    result.snr_db = 10 * std::log10(energy / (fft_len * pass.noise_var()));
    if (pass.fading)
        result.fade_db = fading_db;
    const float damage = pass.channel.worst_damage();
    result.dip_db = damage > 1 ? std::min(10 * std::log10(damage), deepest_dip_db) : 0;

    scale(gains, 1 / (start.fine.gain * fft_len), carriers.span, gains);
    result.channel.resize(fft_len);
    std::copy_n(
        gains.data(), carriers.span, &result.channel[fft_len / 2 + carriers.lowest]);
}

} // namespace gr::ofdm_im
