// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/measurements.h"

namespace gr::ofdm_im {
namespace {

//! The margin for a narrowband interferer, which may do more harm to the next frame, for
//! example by hitting a pilot.
constexpr double interferer_margin_db = 2;
constexpr float deepest_dip_db = 100;
//! The SNR that is reported for an antenna that did not receive the frame.
constexpr double no_snr_db = -100;

//! The gains of the start's antenna \p a, over the span.
const gr_complex* gains_of(const pass_result& pass, size_t a, int tx)
{
    return pass.has_matrix ? pass.matrix.gains(a, tx)
                           : pass.channel.sum().antenna(a).gains().data();
}

int senders_of(const pass_result& pass)
{
    return pass.has_matrix ? pass.kind->senders.antennas : 1;
}

//! The factor from the energy of gains_of() to that of a symbol. A channel_matrix has no
//! gains on the pilots, and its transmit antennas share the power.
double energy_share(const carrier_map& carriers, const pass_result& pass)
{
    return pass.has_matrix
               ? double(carriers.used_count) / (senders_of(pass) * carriers.data_count)
               : 1;
}

//! The energy of a symbol's bins on all antennas, without the noise.
double symbol_energy(const carrier_map& carriers,
                     const pass_result& pass,
                     const std::vector<float>& weights)
{
    const combiner& sum = pass.channel.sum();
    if (weights.empty() && !pass.has_matrix)
        return sum.symbol_energy();
    const int senders = senders_of(pass);
    double energy = 0;
    for (size_t a = 0; a < sum.antennas(); ++a)
        for (int tx = 0; tx < senders; ++tx)
            for (int c = 0; c < carriers.span; ++c)
                energy += std::norm(gains_of(pass, a, tx)[c]) * carriers.used[c] *
                          (weights.empty() ? 1 : square(weights[c]));
    return energy * energy_share(carriers, pass);
}

//! Writes one antenna's own gains. The pass tracked those of the mixed samples, and
//! \p undone is the inverse of that mix. Returns the noise variance of the antenna's
//! bins.
double write_gains(const frame_layout& layout,
                   const preamble& start,
                   const pass_result& pass,
                   const antenna_matrix& undone,
                   int rx,
                   int tx,
                   gr_complex* gains)
{
    const int span = layout.carriers.span;
    std::fill_n(gains, span, 0);
    double noise = 0;
    for (size_t a = 0; a < start.antennas.size(); ++a) {
        const tuning& fine = start.antennas[a].fine;
        const gr_complexd share =
            undone[rx][fine.input] / (double(fine.gain) * layout.fft_len);
        if (share == 0.0)
            continue;
        subtract_scaled(gains_of(pass, a, tx), gr_complex(-share), span, gains);
        noise += std::norm(share) * pass.noise_var() / pass.channel.sum().common_noise();
    }
    const double step = two_pi *
                        (start.position + layout.cp_len - start.best().fine.origin -
                         start.mix.delays[rx]) /
                        layout.fft_len;
    scratch<gr_complex> ramp(span);
    write_ramp(step * layout.carriers.lowest, step, span, ramp);
    multiply(gains, ramp, span, gains);
    return noise;
}

void note_antennas(const frame_layout& layout,
                   const preamble& start,
                   const pass_result& pass,
                   const std::vector<float>& weights,
                   packet& result)
{
    const carrier_map& carriers = layout.carriers;
    const int fft_len = layout.fft_len, span = carriers.span,
              receivers = result.antenna_snr_db.size(), senders = result.tx_antennas;
    const double share = energy_share(carriers, pass);
    result.channel.assign(receivers * senders * fft_len, 0);
    gr_complex* out = &result.channel[fft_len / 2 + carriers.lowest];
    const antenna_matrix undone = start.mix.inverse();
    scratch<gr_complex> gains(span);
    for (int rx = 0; rx < receivers; ++rx) {
        double snr = 0;
        for (int tx = 0; tx < senders; ++tx) {
            const double noise = write_gains(layout, start, pass, undone, rx, tx, gains);
            for (int c = 0; !weights.empty() && c < span; ++c)
                gains[c] *= weights[c] * carriers.used[c];
            std::copy_n(gains.data(), span, out + (rx * senders + tx) * fft_len);
            if (receivers > 1)
                snr += share * total_energy(gains, span) / (fft_len * noise);
        }
        if (receivers > 1)
            result.antenna_snr_db[rx] =
                snr > 0 ? std::max(no_snr_db, 10 * std::log10(snr)) : no_snr_db;
    }
}

} // namespace

double plain_snr_db(const frame_layout& layout, const pass_result& pass)
{
    return 10 * std::log10(pass.channel.sum().symbol_energy() /
                           (layout.fft_len * pass.noise_var()));
}

void note_measurements(const frame_layout& layout,
                       int rx_antennas,
                       const preamble& start,
                       const pass_result& pass,
                       packet& result)
{
    const int fft_len = layout.fft_len;
    // A frame is read even if the stream begins within its first prefix.
    result.position = std::max<std::int64_t>(start.position, 0);
    result.cfo_carriers =
        start.best().fine.cfo_carriers + pass.retuning.value() +
        pass.channel.drift().phase_rate() * fft_len / (two_pi * layout.symbol_len);

    const std::vector<float> weights = pass.channel.usual_weights();
    const double energy = symbol_energy(layout.carriers, pass, weights);
    result.snr_db = 10 * std::log10(energy / (fft_len * pass.noise_var()));
    result.fade_db = weights.empty() ? pass.fade_db : interferer_margin_db;
    const float damage = pass.channel.worst_damage();
    result.dip_db = damage > 1 ? std::min(10 * std::log10(damage), deepest_dip_db) : 0;

    result.tx_antennas = senders_of(pass);
    result.antenna_snr_db.assign(rx_antennas, result.snr_db);
    note_antennas(layout, start, pass, weights, result);
}

} // namespace gr::ofdm_im
