// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/item_queue.h"
#include "blocks/scheduling.h"
#include "blocks/tagged_link.h"
#include "receiver/deframer.h"

#include <cmath>

namespace gr::ofdm_im {
namespace {

constexpr int batch = 1 << 16;

class tagged_receiver : public gr::block
{
public:
    tagged_receiver(const frame_format& format,
                    const std::string& length_tag_key,
                    const std::string& number_tag_key)
        : gr::block("ofdm_im_ofdm_rx",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, 1)),
          d_deframer(format), d_length_key(pmt::intern(length_tag_key)),
          d_number_key(pmt::intern(number_tag_key))
    {
        set_tag_propagation_policy(TPP_DONT);
        // The scheduler sizes the input buffer by this rate. A radio needs room to write
        // while a long frame is decoded.
        set_relative_rate(1, batch);
    }

    bool start() override
    {
        // Every start has empty buffers, also after unlock().
        d_deframer.restart(0);
        d_bytes.clear();
        d_flushed = false;
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_bytes.empty() && (d_flushed || !input_ends_within(*this, 0));
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        return work_or_stop(d_logger, [&] {
            if (d_bytes.empty())
                receive(static_cast<const gr_complex*>(inputs[0]),
                        std::min(ninput_items[0], batch));
            return int(d_bytes.pop(static_cast<uint8_t*>(outputs[0]), noutput_items));
        });
    }

private:
    void receive(const gr_complex* in, int count)
    {
        d_deframer.push(in, count);
        d_flushed = input_ends_within(*this, count);
        if (d_flushed)
            d_deframer.flush();
        consume_each(count);

        std::vector<uint8_t>& bytes = d_bytes.items();
        for (const packet& p : d_deframer.take_packets()) {
            const auto add = [&](const pmt::pmt_t& key, long value) {
                add_item_tag(
                    0, nitems_written(0) + bytes.size(), key, pmt::from_long(value));
            };
            add(d_length_key, p.payload.size());
            add(d_number_key, p.number);
            // The stock tag holds what Schmidl and Cox's fine estimate leaves over.
            add(d_offset_key, 2 * std::lround(p.cfo_carriers / 2));
            bytes.insert(bytes.end(), p.payload.begin(), p.payload.end());
        }
    }

    deframer d_deframer;
    const pmt::pmt_t d_length_key, d_number_key;
    const pmt::pmt_t d_offset_key = pmt::intern("ofdm_sync_carr_offset");
    item_queue<uint8_t> d_bytes;
    bool d_flushed = false;
};

} // namespace

block_sptr make_tagged_receiver(const frame_format& format,
                                const std::string& length_tag_key,
                                const std::string& number_tag_key)
{
    return gnuradio::make_block_sptr<tagged_receiver>(
        format, length_tag_key, number_tag_key);
}

} // namespace gr::ofdm_im
