// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/conv_code.h"
#include "frame/frame_layout.h"

namespace gr::ofdm_im {

constexpr int header_bits = 32;

//! A coded header takes as many symbols as give it this many carriers.
constexpr int coded_header_carriers = 144;

struct header_fields {
    int body_bytes; //!< payload and CRC
    int number;
};

//! Between a header's fields and the carriers of its symbols, coded or not.
class header_coder
{
public:
    explicit header_coder(const frame_layout& layout);

    //! The data carriers of all header symbols.
    std::vector<gr_complex> encode(header_fields fields);

    //! \p soft has one value for each of those carriers. Gives nothing if the CRC fails,
    //! or the length leaves no payload.
    std::optional<header_fields> decode(const float* soft);

private:
    uint8_t mask(size_t position) const;

    size_t d_carriers;
    bool d_scrambled;
    std::optional<conv_code> d_code;
};

} // namespace gr::ofdm_im
