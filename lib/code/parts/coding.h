// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/mimo_scheme.h"
#include "support/bits.h"

#include <cmath>
#include <optional>
#include <string>

namespace gr::ofdm_im {

//! A checked choice of code and shaping for a scheme.
struct OFDM_IM_API coding {
    enum class family { none, conv, ldpc };

    //! Throws if the three do not go together.
    coding(const scheme& payload,
           const std::string& fec,
           std::optional<double> shaped_bits);
    //! For the mapper of several antennas, whose cells are always its bits.
    coding(const mimo_scheme& payload, const std::string& fec);

    //! What \p fec may be.
    static std::vector<std::string> names();

    //! The scheme's symbols that a packet fills: a multiple of the streams.
    size_t symbols(size_t bytes) const;

    //! Data bits, after the code.
    double bits_per_carrier() const;

    family code;
    int numerator, denominator; //!< of the code's rate
    int carriers;
    int symbol_bits;
    int streams = 1;
    //! For LDPC on plain 16-, 64- or 256-QAM, the bits on each of I and Q. Otherwise 1.
    int axis_bits = 1;
    int shaped_millibits = 0; //!< a carrier; 0 if not shaped
};

//! Limits a decoder's work, and counts it. A step is one iteration of LDPC on one bit.
struct decoding_effort {
    double most_steps = INFINITY;
    bool gives_up = false; //!< once the packet is lost, and leaves the bytes as zeros
    double steps = 0;      //!< that were taken
};

} // namespace gr::ofdm_im
