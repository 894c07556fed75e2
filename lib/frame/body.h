// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Between a payload and the carriers of its symbols. The *body* lies halfway: the payload
// with its CRC, scrambled if the format says so.

#include "code/parts/crc.h"
#include "code/packet_coders.h"
#include "frame/frame_layout.h"

namespace gr::ofdm_im {

class body_encoder
{
public:
    explicit body_encoder(const frame_layout& layout);

    //! Returns what maps this payload's symbols.
    const packet_encoder& encode(const uint8_t* payload, size_t size);

private:
    const scrambler* d_scrambler; //!< null if not scrambled
    std::unique_ptr<packet_encoder> d_encoder;
    std::vector<uint8_t> d_body;
};

class body_decoder
{
public:
    explicit body_decoder(const frame_layout& layout);

    void expect(int body_bytes);

    //! Takes the symbols of the body that is expected.
    packet_decoder& symbols() { return *d_decoder; }

    //! Reads the payload from those symbols. False if it is damaged.
    bool decode(std::vector<uint8_t>& payload, decoding_effort& effort);

    //! After decode(): whether all the body's bytes are alike. Decoders give that when
    //! they have nothing to go on, and eight bytes of ones pass the CRC.
    bool is_constant() const;

    //! After decode(): lets symbols() remap what the code takes to have been sent.
    void reencode() { d_decoder->reencode(d_body.data()); }

private:
    const scrambler* d_scrambler; //!< null if not scrambled
    std::unique_ptr<packet_decoder> d_decoder;
    std::vector<uint8_t> d_body;
};

} // namespace gr::ofdm_im
