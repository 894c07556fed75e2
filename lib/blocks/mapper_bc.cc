// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/bit_queue.h"
#include "blocks/item_queue.h"
#include "blocks/symbol_block.h"
#include "code/scrambler.h"

#include <gnuradio/ofdm_im/mapper_bc.h>

namespace gr::ofdm_im {
namespace {

class mapper_impl : public mapper_bc, public symbol_block
{
public:
    mapper_impl(const scheme& s,
                bool packed,
                const std::string& length_tag_key,
                endianness_t endianness)
        : gr::block("ofdm_im_mapper_bc",
                    io_signature::make(1, 1, 1),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          symbol_block(s, true, packed ? 8 : 1, length_tag_key),
          d_symbol_bits(s.bits_per_symbol()), d_carriers(s.carriers()),
          d_bits(packed, endianness)
    {
    }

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

    size_t give(void* items, size_t room) override
    {
        auto* out = static_cast<gr_complex*>(items);
        if (d_symbol.empty() && room >= d_carriers) {
            const size_t symbols =
                std::min(room / d_carriers, d_bits.size() / d_symbol_bits);
            map(symbols, out);
            return symbols * d_carriers;
        }
        if (d_symbol.empty()) {
            d_symbol.items().resize(d_carriers);
            map(1, d_symbol.items().data());
        }
        return d_symbol.pop(out, room);
    }

    void map(size_t symbols, gr_complex* out)
    {
        d_scheme.map_packed(d_bits.bytes(), d_bits.begin(), symbols, out);
        d_bits.drop(symbols * d_symbol_bits);
    }

    bool has_output() const override
    {
        return !d_symbol.empty() || d_bits.size() >= d_symbol_bits;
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

    void clear() override
    {
        d_bits.clear();
        d_symbol.clear();
    }

    const size_t d_symbol_bits;
    const size_t d_carriers;
    bit_queue d_bits;
    item_queue<gr_complex> d_symbol; //!< one that did not fit the buffer
};

} // namespace

mapper_bc::sptr mapper_bc::make(const scheme& s,
                                bool packed,
                                const std::string& length_tag_key,
                                endianness_t endianness)
{
    return gnuradio::make_block_sptr<mapper_impl>(s, packed, length_tag_key, endianness);
}

} // namespace gr::ofdm_im
