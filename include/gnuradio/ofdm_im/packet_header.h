// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/digital/packet_header_ofdm.h>
#include <gnuradio/ofdm_im/scheme.h>

namespace gr::ofdm_im {

/*!
 * \brief The stock OFDM header, for an OFDM-IM payload.
 *
 * It is one BPSK symbol on the scheme's carriers, bit for bit the stock header. Only the
 * parser differs: it derives the frame's length from the scheme, and adds the
 * "ofdm_im_bits" tag that demapper_cb needs. Packets have 1 to 4095 bytes.
 */
class OFDM_IM_API packet_header : public digital::packet_header_ofdm
{
public:
    using sptr = std::shared_ptr<packet_header>;

    static sptr make(const scheme& s,
                     const std::string& length_tag_key = "packet_len",
                     const std::string& frame_length_tag_key = "frame_len",
                     const std::string& number_tag_key = "packet_num",
                     bool scramble = true);

    bool header_formatter(long packet_len,
                          unsigned char* out,
                          const std::vector<tag_t>& tags) override;
    bool header_parser(const unsigned char* header, std::vector<tag_t>& tags) override;

private:
    packet_header(const scheme& s,
                  const std::string& length_tag_key,
                  const std::string& frame_length_tag_key,
                  const std::string& number_tag_key,
                  bool scramble);

    scheme d_scheme;
};

} // namespace gr::ofdm_im
