// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receive/byte_receiver.h"
#include "blocks/receive/private_receivers.h"

#include <cmath>

namespace gr::ofdm_im {
namespace {

class tagged_receiver : public byte_receiver
{
public:
    tagged_receiver(const frame_format& format,
                    const receiver_settings& settings,
                    const std::string& length_tag_key,
                    const std::string& number_tag_key)
        : gr::block("ofdm_im_ofdm_rx", inputs_for(settings), outputs_for(true)),
          byte_receiver(format, settings), d_length_key(pmt::intern(length_tag_key)),
          d_number_key(pmt::intern(number_tag_key))
    {
    }

private:
    void deliver(std::vector<packet> packets) override
    {
        for (packet& p : packets) {
            // The stock tag holds what Schmidl and Cox's fine estimate leaves over.
            tag_list tags{ { d_length_key, p.payload.size() },
                           { d_number_key, p.number },
                           { d_offset_key, 2 * std::lround(p.cfo_carriers / 2) } };
            enqueue(std::move(p.payload), std::move(tags));
        }
    }

    const pmt::pmt_t d_length_key, d_number_key;
    const pmt::pmt_t d_offset_key = pmt::intern("ofdm_sync_carr_offset");
};

} // namespace

receiver::sptr make_tagged_receiver(const frame_format& format,
                                    const receiver_settings& settings,
                                    const std::string& length_tag_key,
                                    const std::string& number_tag_key)
{
    return gnuradio::make_block_sptr<tagged_receiver>(
        format, settings, length_tag_key, number_tag_key);
}

} // namespace gr::ofdm_im
