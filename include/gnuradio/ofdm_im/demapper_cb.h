// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/endianness.h>
#include <gnuradio/ofdm_im/scheme.h>

namespace gr::ofdm_im {

/*!
 * \brief Detects OFDM-IM symbols and gives their bits: the inverse of mapper_bc.
 *
 * Input 0 has the carriers. The optional input 1 has the channel gain of each.
 *
 * With a \p length_tag_key, a packet is cut to the length in its "ofdm_im_bits" tag,
 * which mapper_bc or packet_header sets. Without that tag the padding comes out too.
 *
 * Any other tag on input 0 moves to the item that holds its symbol's first bit.
 */
class OFDM_IM_API demapper_cb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<demapper_cb>;

    static sptr make(const scheme& s,
                     bool packed = true,
                     const std::string& length_tag_key = "",
                     endianness_t endianness = GR_LSB_FIRST);
};

} // namespace gr::ofdm_im
