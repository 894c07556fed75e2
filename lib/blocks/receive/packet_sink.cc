// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receive/private_receivers.h"
#include "blocks/receive/receiver_block.h"

#include <utility>

namespace gr::ofdm_im {
namespace {

class packet_sink_impl : public receiver_block
{
public:
    packet_sink_impl(const any_format& format,
                     const receiver_settings& settings,
                     take_packets take,
                     note_counts stopped)
        : gr::block("ofdm_im_file_rx", inputs_for(settings), outputs_for(false)),
          receiver_block(format, settings), d_take(std::move(take)),
          d_stopped(std::move(stopped))
    {
    }

private:
    void deliver(std::vector<packet> packets) override
    {
        if (!packets.empty())
            d_take(std::move(packets));
    }

    void note_stop() override { d_stopped(d_deframer.counts()); }

    const take_packets d_take;
    const note_counts d_stopped;
};

} // namespace

receiver::sptr make_packet_sink(const any_format& format,
                                const receiver_settings& settings,
                                take_packets take,
                                note_counts stopped)
{
    return gnuradio::make_block_sptr<packet_sink_impl>(
        format, settings, std::move(take), std::move(stopped));
}

} // namespace gr::ofdm_im
