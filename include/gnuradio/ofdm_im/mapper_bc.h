// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/endianness.h>
#include <gnuradio/ofdm_im/scheme.h>

namespace gr::ofdm_im {

/*!
 * \brief Maps bytes to the carriers of OFDM-IM symbols, as a scalar stream.
 *
 * A continuous stream that ends has its last symbol filled with zero bits.
 *
 * With a \p length_tag_key, each packet is padded to whole symbols on its own. Its length
 * tag then counts carriers, and an "ofdm_im_bits" tag holds its bits before padding.
 *
 * Any other tag moves to the first carrier of the symbol that holds its item's first bit.
 */
class OFDM_IM_API mapper_bc : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<mapper_bc>;

    //! \p packed: eight bits a byte, in the order \p endianness; otherwise the lowest
    //! one.
    static sptr make(const scheme& s,
                     bool packed = true,
                     const std::string& length_tag_key = "",
                     endianness_t endianness = GR_LSB_FIRST);
};

} // namespace gr::ofdm_im
