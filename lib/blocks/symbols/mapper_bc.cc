// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/item_queue.h"
#include "blocks/symbols/mapper_block.h"

#include <gnuradio/ofdm_im/mapper_bc.h>

namespace gr::ofdm_im {
namespace {

class mapper_impl : public mapper_bc, public mapper_block
{
public:
    mapper_impl(const scheme& s,
                bool packed,
                const std::string& length_tag_key,
                endianness_t endianness)
        : gr::block("ofdm_im_mapper_bc",
                    io_signature::make(1, 1, 1),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          mapper_block(
              s.carriers(), s.bits_per_symbol(), packed, length_tag_key, endianness),
          d_scheme(s)
    {
    }

private:
    size_t give(const gr_vector_void_star& outputs, size_t first, size_t room) override
    {
        auto* out = static_cast<gr_complex*>(outputs[0]) + first;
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
        return !d_symbol.empty() || mapper_block::has_output();
    }

    void clear() override
    {
        mapper_block::clear();
        d_symbol.clear();
    }

    const scheme d_scheme;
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
