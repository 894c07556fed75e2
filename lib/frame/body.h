// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/conv_code.h"
#include "code/crc.h"
#include "frame/frame_layout.h"

namespace gr::ofdm_im {

//! Between a payload and the bits on its symbols. The *body* lies halfway: the payload
//! with its CRC, scrambled if the format says so.
class body_coder
{
public:
    explicit body_coder(const frame_layout& layout);

    std::vector<uint8_t> seal(const uint8_t* payload, size_t size) const;

    //! The inverse of seal(), in place. False if the CRC fails.
    bool unseal(std::vector<uint8_t>& body) const;

    //! The packed bits of all payload symbols.
    std::vector<uint8_t> encode(std::vector<uint8_t> body);

    //! For a coded frame: the body, from a soft value for each of those bits.
    std::vector<uint8_t> decode(const float* soft, int body_bytes);

private:
    const frame_layout& d_layout;
    std::optional<conv_code> d_code;
};

} // namespace gr::ofdm_im
