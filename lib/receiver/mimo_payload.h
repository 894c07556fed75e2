// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/packet_coders.h"
#include "receiver/symbol_walk.h"

namespace gr::ofdm_im {

//! Takes a \p walk that has just started through a frame of air format 3, and gives the
//! \p decoder its payload's bits. \p header has the header's data carriers.
void read_mimo_payload(symbol_walk& walk,
                       const located_frame& frame,
                       const gr_complex* header,
                       packet_decoder& decoder,
                       pass_result& result);

} // namespace gr::ofdm_im
