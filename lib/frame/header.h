// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/parts/conv_code.h"
#include "frame/frame_layout.h"

namespace gr::ofdm_im {

//! A header's packet number has 12 bits, and wraps.
constexpr int packet_numbers = 1 << 12;

//! Of air format 1.
constexpr int header_bits = 32;

//! A coded header takes as many symbols as give it this many carriers.
constexpr int coded_header_carriers = 144;

//! The rate in the header of a frame_format, whose two ends agree beforehand.
constexpr int unnamed_rate = 255;

//! A header as it is sent.
struct header_word {
    int body_bytes; //!< payload and CRC
    int number;
    int rate; //!< air format 1 has no room for it, and 3 has the antennas there
};

//! A header as it is understood.
struct header_fields {
    int body_bytes;
    int number;
    int kind; //!< in a frame_catalog
};

//! Between a header and the carriers of its symbols, in any air format.
class header_coder
{
public:
    explicit header_coder(const frame_layout& layout);

    //! The data carriers of all header symbols.
    std::vector<gr_complex> encode(header_word fields);

    //! \p soft has one value for each of those carriers. Gives nothing if the CRC fails,
    //! or the length leaves no payload.
    std::optional<header_word> decode(const float* soft);

private:
    word packed(header_word fields) const;
    uint8_t mask(size_t position) const { return d_mask && d_mask->bit(position); }

    int d_version;
    size_t d_bits, d_carriers;
    const scrambler* d_mask; //!< null if not scrambled
    std::optional<conv_code> d_code;
};

} // namespace gr::ofdm_im
