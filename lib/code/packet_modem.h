// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/axis_kernels.h"
#include "code/conv_code.h"
#include "code/ldpc_packet.h"

namespace gr::ofdm_im {

/*!
 * Between the bytes of a packet and the data carriers of its symbols, with any code. The
 * link and the lab both run it. Not for use by two threads at once.
 *
 * Call resize() first. To send: encode(), and then map() a few symbols at a time. To
 * receive: hear() every symbol, in order, and then decode().
 */
class OFDM_IM_API packet_modem
{
public:
    //! \p padding fills the last symbol, unless the code is LDPC, which leaves no room.
    packet_modem(const scheme& payload, const coding& settings, const scrambler& padding);

    //! For a packet of 1 to max_body_bytes bytes.
    void resize(size_t bytes);
    size_t symbols() const { return d_symbols; }

    //! What the scheme's points are scaled by, so that shaped ones keep their mean power.
    float gain() const { return d_gain; }

    void encode(const uint8_t* bytes);
    void map(size_t first_symbol, size_t count, gr_complex* out) const;

    //! y = h * x + noise. Both arrays need the slack of a scratch array.
    void hear(const gr_complex* y,
              const gr_complex* h,
              size_t first_symbol,
              size_t count,
              float noise_var);

    //! As hear(), but keeps only the hard decisions, for a code to decode.
    void hear_hard(const gr_complex* y,
                   const gr_complex* h,
                   size_t first_symbol,
                   size_t count,
                   float noise_var);

    //! Writes every byte. False if they are known to be wrong.
    bool decode(uint8_t* bytes);

    //! After decode() gave \p bytes: lets map() give what the code takes to have been
    //! sent.
    void believe(const uint8_t* bytes);

    //! The carriers most likely sent in one symbol, without the code.
    void decide(const gr_complex* y, const gr_complex* h, gr_complex* out) const;

private:
    void set_levels();
    void map_axes(size_t first, size_t count, float* out) const;

    scheme d_scheme;
    coding d_coding;
    const scrambler& d_padding;
    std::optional<conv_code> d_conv;
    std::optional<ldpc_packet> d_ldpc;

    size_t d_bytes = 0, d_symbols = 0;
    size_t d_plane_size = 0; //!< as in ldpc_plan; other codes have one plane
    float d_gain = 1;
    qam_axis d_axis{};
    //! Air bits: packed if there is no code, and else one to a byte.
    std::vector<uint8_t> d_sent, d_heard;
    std::vector<float> d_soft;
};

} // namespace gr::ofdm_im
