// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/symbols/bit_queue.h"
#include "blocks/common/item_queue.h"
#include "blocks/symbols/symbol_block.h"
#include "support/require.h"
#include "support/scratch.h"

#include <gnuradio/ofdm_im/spatial_blocks.h>

#include <atomic>

namespace gr::ofdm_im {
namespace {

constexpr int max_rx_ports = 256;

io_signature::sptr antenna_inputs(const spatial_scheme& s, int rx_antennas)
{
    require_range("rx_antennas", rx_antennas, 1, max_rx_ports);
    std::vector<int> sizes(rx_antennas, sizeof(gr_complex));
    sizes.push_back(rx_antennas * s.antennas() * sizeof(gr_complex));
    return io_signature::makev(rx_antennas + 1, rx_antennas + 1, sizes);
}

//! Gathers the receive antennas' samples, use after use.
class spatial_demapper_block : public symbol_block
{
protected:
    spatial_demapper_block(const spatial_scheme& s,
                           int item_bits,
                           const std::string& length_tag_key)
        : symbol_block(1, s.bits_per_symbol(), false, item_bits, length_tag_key),
          d_scheme(s)
    {
    }

    //! Queues the output of \p uses uses.
    virtual void
    detect(const gr_complex* y, const gr_complex* channel, int rx, size_t uses) = 0;

    const spatial_scheme d_scheme;

private:
    size_t take(const gr_vector_const_void_star& inputs,
                size_t first,
                size_t count,
                size_t room) override
    {
        const size_t rx = inputs.size() - 1;
        const size_t uses =
            std::min<size_t>({ count, room * d_item_bits / d_symbol_bits + 1, 1024 });
        scratch<gr_complex> y(uses * rx);
        for (size_t r = 0; r < rx; ++r)
            for (size_t s = 0; s < uses; ++s)
                y[s * rx + r] = static_cast<const gr_complex*>(inputs[r])[first + s];
        const auto* channel = static_cast<const gr_complex*>(inputs.back());
        detect(y, channel + first * rx * d_scheme.antennas(), rx, uses);
        return uses;
    }
};

class hard_impl : public spatial_demapper_cb, public spatial_demapper_block
{
public:
    hard_impl(const spatial_scheme& s,
              int rx_antennas,
              bool packed,
              const std::string& length_tag_key,
              endianness_t endianness)
        : gr::block("ofdm_im_spatial_demapper_cb",
                    antenna_inputs(s, rx_antennas),
                    io_signature::make(1, 1, 1)),
          spatial_demapper_block(s, packed ? 8 : 1, length_tag_key),
          d_bits(packed, endianness)
    {
    }

private:
    void
    detect(const gr_complex* y, const gr_complex* channel, int rx, size_t uses) override
    {
        const size_t count = uses * d_symbol_bits;
        scratch<uint8_t> bits(count);
        d_scheme.demap(y, channel, rx, uses, bits);
        d_bits.reserve(count);
        {
            bit_writer out(d_bits.bytes(), d_bits.end());
            for (size_t j = 0; j < count; ++j)
                out.put(bits[j], 1);
        }
        d_bits.add(count);
    }

    size_t give(const gr_vector_void_star& outputs, size_t first, size_t room) override
    {
        return d_bits.pop(static_cast<uint8_t*>(outputs[0]) + first, room);
    }
    bool has_output() const override { return d_bits.size() >= d_item_bits; }
    void clear() override { d_bits.clear(); }

    bit_queue d_bits;
};

class soft_impl : public spatial_soft_demapper_cf, public spatial_demapper_block
{
public:
    soft_impl(const spatial_scheme& s, int rx_antennas, const std::string& length_tag_key)
        : gr::block("ofdm_im_spatial_soft_demapper_cf",
                    antenna_inputs(s, rx_antennas),
                    io_signature::make(1, 1, sizeof(float))),
          spatial_demapper_block(s, 1, length_tag_key)
    {
    }

    float noise_var() const override { return d_noise_var; }

    void set_noise_var(float noise_var) override
    {
        d_scheme.llr(nullptr, nullptr, 1, 0, noise_var, nullptr); // throws on a bad value
        d_noise_var = noise_var;
    }

private:
    void
    detect(const gr_complex* y, const gr_complex* channel, int rx, size_t uses) override
    {
        d_soft.items().resize(uses * d_symbol_bits);
        d_scheme.llr(y, channel, rx, uses, d_noise_var, d_soft.items().data());
    }

    size_t give(const gr_vector_void_star& outputs, size_t first, size_t room) override
    {
        return d_soft.pop(static_cast<float*>(outputs[0]) + first, room);
    }
    bool has_output() const override { return !d_soft.empty(); }
    void clear() override { d_soft.clear(); }

    std::atomic<float> d_noise_var = 1;
    item_queue<float> d_soft;
};

} // namespace

spatial_demapper_cb::sptr spatial_demapper_cb::make(const spatial_scheme& s,
                                                    int rx_antennas,
                                                    bool packed,
                                                    const std::string& length_tag_key,
                                                    endianness_t endianness)
{
    return gnuradio::make_block_sptr<hard_impl>(
        s, rx_antennas, packed, length_tag_key, endianness);
}

spatial_soft_demapper_cf::sptr
spatial_soft_demapper_cf::make(const spatial_scheme& s,
                               float noise_var,
                               int rx_antennas,
                               const std::string& length_tag_key)
{
    const sptr block =
        gnuradio::make_block_sptr<soft_impl>(s, rx_antennas, length_tag_key);
    block->set_noise_var(noise_var);
    return block;
}

} // namespace gr::ofdm_im
