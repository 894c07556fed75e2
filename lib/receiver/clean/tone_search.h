// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/spectrum.h"
#include "receiver/signal/tone.h"

namespace gr::ofdm_im {

//! The samples that share one weight, which is the inverse of their power.
constexpr size_t tone_block = 64;

struct fitted_tone : tone {
    double weight; //!< of all blocks
};

/*!
 * Finds up to 8 steady tones, and takes them out of \p samples. \p fft has the size of a
 * spectrum. Frames that come at a steady pace make a comb of lines, and those stay.
 */
std::vector<fitted_tone> extract_tones(transform<true>& fft,
                                       std::vector<gr_complex>& samples);

} // namespace gr::ofdm_im
