// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/clean/tone_canceller.h"

namespace gr::ofdm_im {

tone_canceller::tone_canceller(transform<true>& fft,
                               const carrier_map& carriers,
                               int memory,
                               std::vector<gr_complex>& samples)
    // A frame's power is not white: it lies on its carriers, and multipath heaps it up.
    : d_variance_per_power(3.0 * carriers.fft_len / (carriers.used_count * block))
{
    const std::vector<fitted_tone> tones = extract_tones(fft, samples);
    if (tones.size() == 1 && std::abs(tones[0].step) < two_pi / (64 * spectrum::size))
        return; // DC alone, which the demodulator removes anyway

    // The random walks suit a tone 10 dB below the frames. A stronger tone is tracked
    // faster.
    const double blocks = samples.size() / block, lag = double(memory) / block;
    const double walk = 5 * d_variance_per_power / (lag * lag);
    for (const fitted_tone& t : tones) {
        const double power = std::norm(gr_complexd(t.amplitude)) + 1e-70,
                     variance = d_variance_per_power / (2 * t.weight),
                     phase_var = variance / power;
        follower f{ t.step,
                    { 0, variance, 0, walk * power, 0 },
                    { 0,
                      4 * phase_var,
                      12 * phase_var / (blocks * blocks),
                      walk,
                      walk / (4 * lag * lag) } };
        f.amplitude.value = std::sqrt(power);
        f.phase.value = std::arg(t.amplitude);
        d_tones.push_back(f);
    }
}

void tone_canceller::cancel(gr_complex* samples, size_t count)
{
    scratch<gr_complex> ramps(d_tones.size() * block);
    const auto subtract = [&](size_t t, gr_complex amplitude) {
        subtract_scaled(ramps + t * block, amplitude, count, samples);
    };
    for (size_t t = 0; t < d_tones.size(); ++t) {
        const follower& f = d_tones[t];
        write_ramp(
            f.phase.value, f.step + f.phase.rate / block, block, ramps + t * block);
        subtract(t, f.amplitude.value);
    }
    const double power = total_energy(samples, count) / count;
    for (size_t t = 0; t < d_tones.size(); ++t) {
        follower& f = d_tones[t];
        const gr_complexd error =
            correlation(samples, ramps + t * block, count) / float(count);
        const double size = f.amplitude.value;
        const double variance =
            std::max(power - std::norm(error), 1e-7 * size * size + 1e-70) *
            d_variance_per_power / 2;
        // Subtract each correction at once. Otherwise tones close together would all
        // correct the same error.
        const double grown = f.amplitude.correct(error.real(), variance);
        const double turned =
            size * size > 1e-60
                ? f.phase.correct(std::clamp(error.imag() / size, -1.0, 1.0),
                                  variance / (size * size))
                : 0;
        subtract(t, gr_complex(grown, turned * size));
        f.amplitude.advance();
        f.phase.advance();
        f.phase.value = std::remainder(f.phase.value + f.step * block, two_pi);
    }
}

} // namespace gr::ofdm_im
