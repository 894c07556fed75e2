// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

namespace gr::ofdm_im {

constexpr int crc_bytes = 4;

//! The longest payload with its CRC: what a header's 12 bits can count.
constexpr int max_body_bytes = 4095;

//! The stock header's: polynomial 0x07, from 0xFF.
uint8_t crc8(const uint8_t* bytes, size_t size);

//! zlib's.
std::uint32_t crc32(const uint8_t* bytes, size_t size);

} // namespace gr::ofdm_im
