// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/ldpc_code.h"

namespace gr::ofdm_im {

//! One run of the layered decoder on soft * scale. Every target gives the same bits.
ldpc_code::outcome decode_layers(const ldpc_code& code,
                                 const float* soft,
                                 float scale,
                                 int iterations,
                                 uint8_t* codeword);

} // namespace gr::ofdm_im
