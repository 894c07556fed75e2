// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The two sequences of GNU Radio's OFDM frame: the payload's and the header's.

#include "support/bits.h"

namespace gr::ofdm_im {

//! The bit that the header's carrier \p position is XORed with.
uint8_t header_mask(size_t position);

//! The payload scrambler's byte at \p position. It also pads a packet's last symbol,
//! where constant bits would make a peak or look like a preamble.
uint8_t scrambler_byte(size_t position);

//! The same sequence by the bit.
inline uint8_t scrambler_bit(size_t position)
{
    return scrambler_byte(position / 8) >> position % 8 & 1;
}

//! XORs one or more bytes with that sequence. It is its own inverse.
void scramble(uint8_t* bytes, size_t size);

} // namespace gr::ofdm_im
