// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/ldpc/ldpc_code.h"

namespace gr::ofdm_im {

//! The values that are not 0, and less than \p limit in size.
int count_below(const float* soft, int count, float limit);

//! One run of the layered decoder on soft * scale, for one of ldpc_code::all(). Every
//! target gives the same bits.
ldpc_code::outcome decode_layers(const ldpc_code& code,
                                 const float* soft,
                                 float scale,
                                 int iterations,
                                 uint8_t* codeword);

} // namespace gr::ofdm_im
