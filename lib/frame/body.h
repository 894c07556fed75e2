// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/crc.h"
#include "code/packet_modem.h"
#include "frame/frame_layout.h"

namespace gr::ofdm_im {

//! Between a payload and the carriers of its symbols. The *body* lies halfway: the
//! payload with its CRC, scrambled if the format says so.
class body_coder
{
public:
    explicit body_coder(const frame_layout& layout);

    //! Takes the body from here to the carriers, and back.
    packet_modem& modem() { return d_modem; }

    //! Makes the modem ready to map this payload.
    void encode(const uint8_t* payload, size_t size);

    //! Makes the modem ready to hear a body.
    void expect(int body_bytes);

    //! Reads the payload from the symbols that the modem heard. False if it is damaged.
    bool decode(std::vector<uint8_t>& payload);

    //! After decode(): whether all the body's bytes are alike. Decoders give that when
    //! they have nothing to go on, and eight bytes of ones pass the CRC.
    bool is_constant() const;

    //! After decode(): makes the modem ready to map what the code takes to have been
    //! sent.
    void believe() { d_modem.believe(d_body.data()); }

private:
    const scrambler* d_scrambler; //!< null if not scrambled
    packet_modem d_modem;
    std::vector<uint8_t> d_body;
};

} // namespace gr::ofdm_im
