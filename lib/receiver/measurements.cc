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
//! For an antenna that does not have the frame.
constexpr double no_snr_db = -100;

//! From the gains that the pass tracked, on what the mix gave, to the antennas' own.
void note_antennas(const frame_layout& layout,
                   const preamble& start,
                   const pass_result& pass,
                   const std::vector<float>& weights,
                   packet& result)
{
    const carrier_map& carriers = layout.carriers;
    const int fft_len = layout.fft_len, span = carriers.span;
    const combiner& sum = pass.channel.sum();
    const auto undone =
        start.mix.cancels ? std::optional(start.mix.inverse()) : std::nullopt;
    scratch<gr_complex> gains(span), ramp(span);
    for (size_t rx = 0; rx < result.antenna_snr_db.size(); ++rx) {
        std::fill_n(gains.data(), span, 0);
        double noise = 0;
        for (size_t a = 0; a < start.antennas.size(); ++a) {
            const tuning& fine = start.antennas[a].fine;
            const gr_complexd share =
                (undone ? (*undone)[rx][fine.input] : int(rx) == fine.input) /
                (double(fine.gain) * fft_len);
            if (share == 0.0)
                continue;
            subtract_scaled(
                sum.antenna(a).gains().data(), gr_complex(-share), span, gains);
            noise += std::norm(share) * pass.noise_var() / sum.common_noise();
        }
        const double step = two_pi *
                            (start.position + layout.cp_len - start.best().fine.origin -
                             start.mix.delays[rx]) /
                            fft_len;
        write_ramp(step * carriers.lowest, step, span, ramp);
        multiply(gains, ramp, span, gains);
        for (int c = 0; !weights.empty() && c < span; ++c)
            gains[c] *= weights[c] * carriers.used[c];
        std::copy_n(gains.data(),
                    span,
                    &result.channel[rx * fft_len + fft_len / 2 + carriers.lowest]);
        if (result.antenna_snr_db.size() == 1)
            return;
        const double snr = total_energy(gains, span) / (fft_len * noise);
        result.antenna_snr_db[rx] =
            snr > 0 ? std::max(no_snr_db, 10 * std::log10(snr)) : no_snr_db;
    }
}

} // namespace

void note_measurements(const frame_layout& layout,
                       int rx_antennas,
                       const preamble& start,
                       const pass_result& pass,
                       packet& result)
{
    const carrier_map& carriers = layout.carriers;
    const int fft_len = layout.fft_len;
    const combiner& sum = pass.channel.sum();
    result.position = start.position;
    result.cfo_carriers =
        start.best().fine.cfo_carriers + pass.retuning.value() +
        pass.channel.drift().phase_rate() * fft_len / (two_pi * layout.symbol_len);

    const std::vector<float> weights = pass.channel.usual_weights();
    double energy = weights.empty() ? sum.symbol_energy() : 0;
    for (int c = 0; !weights.empty() && c < carriers.span; ++c)
        energy += std::norm(sum.gains()[c] * weights[c]) * carriers.used[c];
    result.snr_db = 10 * std::log10(energy / (fft_len * pass.noise_var()));
    result.fade_db = pass.fading ? fading_db : weights.empty() ? 0 : narrow_signal_db;
    const float damage = pass.channel.worst_damage();
    result.dip_db = damage > 1 ? std::min(10 * std::log10(damage), deepest_dip_db) : 0;

    result.channel.resize(rx_antennas * fft_len);
    result.antenna_snr_db.assign(rx_antennas, result.snr_db);
    note_antennas(layout, start, pass, weights, result);
}

} // namespace gr::ofdm_im
