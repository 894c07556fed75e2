// SPDX-License-Identifier: GPL-3.0-or-later
// A receiver whose I and Q do not match adds a share of each sample's conjugate. That
// share is the part of the errors that follows the conjugate's own bins.

#include "receiver/repair/faults.h"

namespace gr::ofdm_im {

bool find_image(const replay& frame)
{
    const int fft_len = frame.layout.fft_len;
    const size_t symbols =
        std::min<size_t>(frame.symbols.size(), std::max(4, 1024 / fft_len));
    scratch<gr_complex> errors(fft_len);
    gr_complexd sum = 0;
    double error_energy = 0, image_energy = 0;
    for (size_t s = 0; s < symbols; ++s) {
        error_energy += frame.errors(s, errors);
        const gr_complex* image =
            frame.reader.read_image(frame.samples, frame.symbols[s].window);
        sum += correlation(errors, image, fft_len);
        image_energy += total_energy(image, fft_len);
    }
    // By chance, the image explains one part in n of the errors of n values.
    const double explained = std::norm(sum) / (image_energy * error_energy);
    const gr_complex image = frame.reader.faults().image + gr_complex(sum / image_energy);
    if (!(explained > std::max(0.01, 10.0 / (symbols * fft_len)) &&
          std::norm(image) < 0.1))
        return false;
    frame.reader.faults().image = image;
    return true;
}

} // namespace gr::ofdm_im
