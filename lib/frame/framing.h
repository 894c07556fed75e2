// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The bit level of the stock OFDM frame: header, scrambler and CRC.

#include "support/bits.h"

#include <optional>
#include <vector>

namespace gr::ofdm_im {

constexpr int header_bits = 32;
constexpr int crc_bytes = 4;
constexpr int max_body_bytes = 4095;

//! A coded header takes as many symbols as give it this many carriers.
constexpr int coded_header_carriers = 144;

struct header_fields {
    int body_bytes; //!< payload and CRC
    int number;
};

//! One bit a byte.
void write_header(header_fields fields, uint8_t* bits);

//! Nothing if the CRC fails, or the length leaves no payload.
std::optional<header_fields> read_header(const uint8_t* bits);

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

//! The payload with its CRC, scrambled.
std::vector<uint8_t> seal(const uint8_t* payload, size_t size);

//! The inverse of seal(), in place. False if the CRC fails.
bool unseal(std::vector<uint8_t>& body);

} // namespace gr::ofdm_im
