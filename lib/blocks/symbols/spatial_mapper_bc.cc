// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/symbols/mapper_block.h"
#include "support/scratch.h"

#include <gnuradio/ofdm_im/spatial_blocks.h>

namespace gr::ofdm_im {
namespace {

class spatial_mapper_impl : public spatial_mapper_bc, public mapper_block
{
public:
    spatial_mapper_impl(const spatial_scheme& s,
                        bool packed,
                        const std::string& length_tag_key,
                        endianness_t endianness)
        : gr::block("ofdm_im_spatial_mapper_bc",
                    io_signature::make(1, 1, 1),
                    io_signature::make(s.antennas(), s.antennas(), sizeof(gr_complex))),
          mapper_block(1, s.bits_per_symbol(), packed, length_tag_key, endianness),
          d_scheme(s)
    {
    }

private:
    size_t give(const gr_vector_void_star& outputs, size_t first, size_t room) override
    {
        const size_t antennas = outputs.size();
        const size_t uses =
            std::min<size_t>({ room, d_bits.size() / d_symbol_bits, 8192 / antennas });
        scratch<uint8_t> bits(uses * d_symbol_bits);
        for (size_t j = 0; j < uses * d_symbol_bits; ++j)
            bits[j] = peek57(d_bits.bytes(), d_bits.begin() + j) & 1;
        d_bits.drop(uses * d_symbol_bits);

        scratch<gr_complex> x(uses * antennas);
        d_scheme.map(bits, uses, x);
        for (size_t a = 0; a < antennas; ++a)
            for (size_t s = 0; s < uses; ++s)
                static_cast<gr_complex*>(outputs[a])[first + s] = x[s * antennas + a];
        return uses;
    }

    const spatial_scheme d_scheme;
};

} // namespace

spatial_mapper_bc::sptr spatial_mapper_bc::make(const spatial_scheme& s,
                                                bool packed,
                                                const std::string& length_tag_key,
                                                endianness_t endianness)
{
    return gnuradio::make_block_sptr<spatial_mapper_impl>(
        s, packed, length_tag_key, endianness);
}

} // namespace gr::ofdm_im
