// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/signal/symbol_reader.h"

namespace gr::ofdm_im {

const gr_complex*
symbol_reader::read_repaired(sample_view samples, std::int64_t position, bool mirror)
{
    const repairs& faults = d_tuning.faults;
    const int before =
        std::clamp<std::int64_t>(faults.step_position - position, 0, d_fft_len);
    const gr_complex *in = samples.at(position), dc = d_tuning.dc, image = faults.image;
    const float factor = faults.step_factor;
    scratch<gr_complex> window(d_fft_len);
    for (int j = 0; j < d_fft_len; ++j) {
        const gr_complex level = (in[j] - dc) * (j < before ? 1 : factor);
        window[j] = level - image * std::conj(level);
    }
    for (const tone& t : faults.tones)
        t.subtract(window, d_fft_len, position - d_tuning.origin);
    for (int j = 0; mirror && j < d_fft_len; ++j)
        window[j] = std::conj(window[j]);
    return to_bins(window, 0, position);
}

} // namespace gr::ofdm_im
