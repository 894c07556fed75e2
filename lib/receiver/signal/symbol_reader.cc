// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/signal/symbol_reader.h"

namespace gr::ofdm_im {

void tuning::set_level(const gr_complex* samples, int count, int fft_len)
{
    // At least this share of the power must not be DC. Less could be rounding error.
    constexpr float least_power = 1e-5f;
    const float energy = total_energy(samples, count);
    dc = mean_of(samples, count);
    gain = std::isnormal(energy)
               ? std::ldexp(1.0f, -std::ilogb(double(energy) * fft_len / count) / 2)
               : 0;
    power = std::max(energy / count - std::norm(dc), least_power * energy / count) *
            gain * gain;
}

const gr_complex*
symbol_reader::read_repaired(sample_view samples, std::int64_t position, bool mirror)
{
    const repairs& faults = d_tuning.faults;
    const int lead = faults.taper,
              trail = std::clamp<std::int64_t>(
                  faults.taper_limit - position - d_fft_len, 0, lead),
              count = lead + d_fft_len + trail;
    const std::int64_t first = position - lead;
    const int before = std::clamp<std::int64_t>(faults.step_position - first, 0, count);
    const gr_complex *in = samples.at(first), dc = d_tuning.dc, image = faults.image;
    const float factor = faults.step_factor;
    work::count(work::repaired, count);
    work::count(work::tone, count * faults.tones.size());
    scratch<gr_complex> all(count);
    for (int j = 0; j < count; ++j) {
        const gr_complex level = (in[j] - dc) * (j < before ? 1 : factor);
        all[j] = level - image * std::conj(level);
    }
    for (const tone& t : faults.tones)
        t.subtract(all, count, first - d_tuning.origin);
    for (int j = 0; mirror && j < count; ++j)
        all[j] = std::conj(all[j]);

    // The wanted symbol repeats after one FFT length, apart from the CFO's rotation.
    const gr_complex turn = lead ? phasor(d_step * d_fft_len) : 1;
    for (int j = 0; j < lead + trail; ++j) {
        const float share = (j + 0.5f) / (lead + trail),
                    rise = share * share * (3 - 2 * share);
        const gr_complex folded = all[j] * rise + all[j + d_fft_len] * turn * (1 - rise);
        all[j] = folded;
        all[j + d_fft_len] = folded * std::conj(turn);
    }
    return to_bins(all + lead, 0, position);
}

} // namespace gr::ofdm_im
