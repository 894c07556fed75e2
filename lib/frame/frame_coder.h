// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/conv_code.h"
#include "frame/framing.h"
#include "frame/frame_layout.h"

namespace gr::ofdm_im {

//! Between a frame's header and body, and the bits on its carriers, coded or not.
class frame_coder
{
public:
    explicit frame_coder(const frame_layout& layout);

    //! The data carriers of all header symbols.
    std::vector<gr_complex> header_carriers(header_fields fields);

    //! \p soft has one value for each of those carriers.
    std::optional<header_fields> decode_header(const float* soft);

    //! The packed bits of all payload symbols.
    std::vector<uint8_t> encode_body(std::vector<uint8_t> body);

    //! For a coded frame: the body, from a soft value for each of those bits.
    std::vector<uint8_t> decode_body(const float* soft, int body_bytes);

private:
    size_t header_size() const
    {
        return d_layout.header_symbols * d_layout.header.carriers();
    }

    const frame_layout& d_layout;
    std::optional<conv_code> d_code;
};

} // namespace gr::ofdm_im
