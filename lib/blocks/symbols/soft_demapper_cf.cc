// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/symbols/demapper_block.h"
#include "blocks/common/item_queue.h"

#include <gnuradio/ofdm_im/soft_demapper_cf.h>

#include <atomic>

namespace gr::ofdm_im {
namespace {

class soft_demapper_impl : public soft_demapper_cf, public demapper_block
{
public:
    soft_demapper_impl(const scheme& s, const std::string& length_tag_key)
        : gr::block("ofdm_im_soft_demapper_cf",
                    io_signature::make(1, 2, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(float))),
          demapper_block(s, 1, length_tag_key)
    {
    }

    float noise_var() const override { return d_noise_var; }

    void set_noise_var(float noise_var) override
    {
        d_scheme.llr(nullptr, nullptr, 0, noise_var, nullptr); // throws on a bad setting
        d_noise_var = noise_var;
    }

private:
    void detect(const gr_complex* y, const gr_complex* channel, size_t symbols) override
    {
        d_soft.items().resize(symbols * d_scheme.bits_per_symbol());
        d_scheme.llr(y, channel, symbols, d_noise_var, d_soft.items().data());
    }

    size_t give(const gr_vector_void_star& outputs, size_t first, size_t room) override
    {
        return d_soft.pop(static_cast<float*>(outputs[0]) + first, room);
    }
    bool has_output() const override { return !d_soft.empty(); }

    void clear() override
    {
        demapper_block::clear();
        d_soft.clear();
    }

    std::atomic<float> d_noise_var = 1;
    item_queue<float> d_soft;
};

} // namespace

soft_demapper_cf::sptr soft_demapper_cf::make(const scheme& s,
                                              float noise_var,
                                              const std::string& length_tag_key)
{
    const sptr block = gnuradio::make_block_sptr<soft_demapper_impl>(s, length_tag_key);
    block->set_noise_var(noise_var);
    return block;
}

} // namespace gr::ofdm_im
