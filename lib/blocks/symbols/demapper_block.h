// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/symbols/symbol_block.h"

#include <gnuradio/ofdm_im/scheme.h>

namespace gr::ofdm_im {

//! Gathers a demapper's carriers and channel gains into whole symbols.
class demapper_block : public symbol_block
{
protected:
    demapper_block(const scheme& s, int item_bits, const std::string& length_tag_key)
        : symbol_block(
              s.carriers(), s.bits_per_symbol(), false, item_bits, length_tag_key),
          d_scheme(s)
    {
    }

    //! Queues the output of \p symbols symbols. \p channel may be null.
    virtual void
    detect(const gr_complex* y, const gr_complex* channel, size_t symbols) = 0;

    void clear() override
    {
        d_y.clear();
        d_channel.clear();
    }

    const scheme d_scheme;

private:
    size_t take(const gr_vector_const_void_star& inputs,
                size_t first,
                size_t count,
                size_t room) override
    {
        const size_t carriers = d_carriers;
        const auto* y = static_cast<const gr_complex*>(inputs[0]) + first;
        const auto* channel = inputs.size() > 1
                                  ? static_cast<const gr_complex*>(inputs[1]) + first
                                  : nullptr;
        if (d_y.empty() && count >= carriers) {
            const size_t symbols = std::min<size_t>(
                count / carriers, room * d_item_bits / d_symbol_bits + 1);
            detect(y, channel, symbols);
            return symbols * carriers;
        }
        count = std::min(count, carriers - d_y.size());
        d_y.insert(d_y.end(), y, y + count);
        if (channel)
            d_channel.insert(d_channel.end(), channel, channel + count);
        if (d_y.size() == carriers) {
            detect(
                d_y.data(), d_channel.size() == carriers ? d_channel.data() : nullptr, 1);
            demapper_block::clear();
        }
        return count;
    }

    std::vector<gr_complex> d_y, d_channel; //!< a part symbol
};

} // namespace gr::ofdm_im
