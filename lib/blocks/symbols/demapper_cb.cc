// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/symbols/bit_queue.h"
#include "blocks/symbols/demapper_block.h"

#include <gnuradio/ofdm_im/demapper_cb.h>

namespace gr::ofdm_im {
namespace {

class demapper_impl : public demapper_cb, public demapper_block
{
public:
    demapper_impl(const scheme& s,
                  bool packed,
                  const std::string& length_tag_key,
                  endianness_t endianness)
        : gr::block("ofdm_im_demapper_cb",
                    io_signature::make(1, 2, sizeof(gr_complex)),
                    io_signature::make(1, 1, 1)),
          demapper_block(s, packed ? 8 : 1, length_tag_key), d_bits(packed, endianness)
    {
    }

private:
    void detect(const gr_complex* y, const gr_complex* channel, size_t symbols) override
    {
        const size_t bits = symbols * d_scheme.bits_per_symbol();
        d_bits.reserve(bits);
        d_scheme.demap_packed(y, channel, symbols, d_bits.bytes(), d_bits.end());
        d_bits.add(bits);
    }

    size_t give(const gr_vector_void_star& outputs, size_t first, size_t room) override
    {
        return d_bits.pop(static_cast<uint8_t*>(outputs[0]) + first, room);
    }
    bool has_output() const override { return d_bits.size() >= d_bits.item_bits(); }

    void clear() override
    {
        demapper_block::clear();
        d_bits.clear();
    }

    bit_queue d_bits;
};

} // namespace

demapper_cb::sptr demapper_cb::make(const scheme& s,
                                    bool packed,
                                    const std::string& length_tag_key,
                                    endianness_t endianness)
{
    return gnuradio::make_block_sptr<demapper_impl>(
        s, packed, length_tag_key, endianness);
}

} // namespace gr::ofdm_im
