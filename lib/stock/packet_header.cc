// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/parts/crc.h"
#include "frame/header.h"
#include "stock/bits_tag.h"
#include "support/require.h"

#include <gnuradio/logger.h>
#include <gnuradio/ofdm_im/packet_header.h>

#include <algorithm>

namespace gr::ofdm_im {

packet_header::sptr packet_header::make(const scheme& s,
                                        const std::string& length_tag_key,
                                        const std::string& frame_length_tag_key,
                                        const std::string& number_tag_key,
                                        bool scramble)
{
    require(s.carriers() >= header_bits,
            "the scheme has ",
            s.carriers(),
            " carriers: the header needs ",
            header_bits);
    // The stock parser checks its CRC against the number, so the number needs a tag.
    require(!length_tag_key.empty() && !frame_length_tag_key.empty() &&
                !number_tag_key.empty(),
            "a tag key of packet_header is empty: it needs all three");
    return sptr(new packet_header(
        s, length_tag_key, frame_length_tag_key, number_tag_key, scramble));
}

// At 8 bits a carrier, the stock parser leaves the length in bytes.
packet_header::packet_header(const scheme& s,
                             const std::string& length_tag_key,
                             const std::string& frame_length_tag_key,
                             const std::string& number_tag_key,
                             bool scramble)
    : packet_header_ofdm({ std::vector<int>(s.carriers()) },
                         1,
                         length_tag_key,
                         frame_length_tag_key,
                         number_tag_key,
                         1,
                         8,
                         scramble),
      d_scheme(s)
{
}

bool packet_header::header_formatter(long packet_len,
                                     unsigned char* out,
                                     const std::vector<tag_t>& tags)
{
    if (packet_len <= max_body_bytes)
        return packet_header_ofdm::header_formatter(packet_len, out, tags);
    // Failing would hang the stock blocks. A length of 0 makes the receiver skip the
    // frame.
    gr::logger("ofdm_im_packet_header")
        .error("a packet of {:d} bytes is lost: the header's limit is {:d}",
               packet_len,
               max_body_bytes);
    return packet_header_ofdm::header_formatter(0, out, tags);
}

bool packet_header::header_parser(const unsigned char* header, std::vector<tag_t>& tags)
{
    std::vector<tag_t> parsed;
    if (!packet_header_ofdm::header_parser(header, parsed))
        return false;
    const auto find = [&](const pmt::pmt_t& key) {
        return std::find_if(parsed.begin(), parsed.end(), [&](const tag_t& tag) {
            return pmt::eqv(tag.key, key);
        });
    };
    const long bits = 8 * pmt::to_long(find(d_len_tag_key)->value);
    if (bits == 0)
        return false;
    const long symbols = divide_up(bits, d_scheme.bits_per_symbol());
    find(d_len_tag_key)->value = pmt::from_long(symbols * d_scheme.carriers());
    find(d_frame_len_tag_key)->value = pmt::from_long(symbols);
    parsed.emplace_back();
    parsed.back().key = bits_tag_key();
    parsed.back().value = pmt::from_long(bits);
    tags.insert(tags.end(), parsed.begin(), parsed.end());
    return true;
}

} // namespace gr::ofdm_im
