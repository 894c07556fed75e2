// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A systematic Cauchy Reed-Solomon code on bytes, by ISA-L. Symbols are rows of one size.

#include <gnuradio/ofdm_im/api.h>

#include <cstdint>
#include <vector>

namespace gr::ofdm_im::erasure {

//! Of a block's originals, and of its repair symbols.
constexpr int most_symbols = 128;

//! Writes the first \p rows repair symbols of \p count originals.
OFDM_IM_API void encode(
    const std::uint8_t* originals, int count, int size, int rows, std::uint8_t* repairs);

//! Fills in the \p missing originals, which must be zeros, from as many \p repairs. Those
//! have the numbers \p rows, and are spoilt. No number may come twice in either list.
OFDM_IM_API void mend(std::uint8_t* originals,
                      int count,
                      int size,
                      const std::vector<int>& missing,
                      std::uint8_t* repairs,
                      const std::vector<int>& rows);

} // namespace gr::ofdm_im::erasure
