// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/symbols/bit_queue.h"
#include "blocks/symbols/symbol_block.h"
#include "code/parts/scrambler.h"

namespace gr::ofdm_im {

//! Gathers a mapper's bits, and pads them to whole symbols.
class mapper_block : public symbol_block
{
protected:
    mapper_block(int carriers,
                 int symbol_bits,
                 bool packed,
                 const std::string& length_tag_key,
                 endianness_t endianness)
        : symbol_block(carriers, symbol_bits, true, packed ? 8 : 1, length_tag_key),
          d_bits(packed, endianness)
    {
    }

    bool has_output() const override { return d_bits.size() >= d_symbol_bits; }
    void clear() override { d_bits.clear(); }

    bit_queue d_bits;

private:
    size_t take(const gr_vector_const_void_star& inputs,
                size_t first,
                size_t count,
                size_t room) override
    {
        const size_t wanted = divide_up(room, d_carriers) * d_symbol_bits - d_bits.size();
        count = std::min(count, divide_up(wanted, d_bits.item_bits()));
        d_bits.push(static_cast<const uint8_t*>(inputs[0]) + first, count);
        return count;
    }

    bool has_part_symbol() const override { return d_bits.size() % d_symbol_bits != 0; }

    void pad(std::optional<std::uint64_t> items) override
    {
        const size_t missing =
            (d_symbol_bits - d_bits.size() % d_symbol_bits) % d_symbol_bits;
        d_bits.reserve(missing);
        {
            bit_writer out(d_bits.bytes(), d_bits.end());
            for (size_t j = 0, at = items.value_or(0) * d_bits.item_bits(); j < missing;
                 ++j, ++at)
                out.put(items ? scrambler_bit(at) : 0, 1);
        }
        d_bits.add(missing);
    }
};

} // namespace gr::ofdm_im
