// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/packet_coders.h"
#include "receiver/symbol_walk.h"

namespace gr::ofdm_im {

//! Reads the payload of a MIMO frame (air format 3) into \p decoder. \p walk must have
//! just started, and \p header holds the header's data carriers.
void read_mimo_payload(symbol_walk& walk,
                       const located_frame& frame,
                       const gr_complex* header,
                       packet_decoder& decoder,
                       pass_result& result);

} // namespace gr::ofdm_im
