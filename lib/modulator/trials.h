// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// No formula says what every scheme, code and channel need. So packets are tried, with
// the link's own encoder and decoder and seeded noise.

#include "frame/frame_layout.h"

namespace gr::ofdm_im {

/*!
 * Whether ten bodies of so many \p bytes all get through. The data carriers have these
 * \p gains, in noise of variance 1, and one symbol of each has \p dip times their size.
 */
OFDM_IM_API bool passes_trials(const frame_layout& layout,
                               const point_list& gains,
                               float dip,
                               size_t bytes);

//! The least SNR of a carrier, in whole dB, at which the header and the payload get
//! through a flat channel. The first call for a layout takes milliseconds.
int needed_snr_db(const frame_layout& layout);

} // namespace gr::ofdm_im
