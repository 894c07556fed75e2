// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::ofdm_im {

//! Four BPSK samples for each byte, whose low half says which are on and whose high half
//! which are positive. Read one float earlier, a row is on the imaginary axis.
struct sign_rows {
    constexpr sign_rows()
    {
        for (int byte = 0; byte < 256; ++byte)
            for (int c = 0; c < 4; ++c)
                floats[8 * (byte + 1) + 2 * c] =
                    (byte >> c & 1) * (byte >> (4 + c) & 1 ? 1 : -1);
    }
    const float* row(std::size_t byte) const { return floats + 8 * (byte + 1); }

    alignas(32) float floats[8 * 257] = {};
};

inline constexpr sign_rows sign_table;

} // namespace gr::ofdm_im
