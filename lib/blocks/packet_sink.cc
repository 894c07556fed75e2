// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/paced_link.h"
#include "blocks/receiver_block.h"

#include <utility>

namespace gr::ofdm_im {
namespace {

class packet_sink : public receiver_block
{
public:
    packet_sink(frame_catalog kinds,
                int rx_antennas,
                take_packets take,
                note_counts stopped)
        : gr::block(
              "ofdm_im_file_rx", inputs_for(rx_antennas), io_signature::make(0, 0, 0)),
          receiver_block(std::move(kinds), rx_antennas), d_take(std::move(take)),
          d_stopped(std::move(stopped))
    {
    }

private:
    void deliver(std::vector<packet> packets) override
    {
        if (!packets.empty())
            d_take(packets);
    }

    void note_stop() override { d_stopped(d_deframer.counts()); }

    const take_packets d_take;
    const note_counts d_stopped;
};

} // namespace

block_sptr make_packet_sink(frame_catalog kinds,
                            int rx_antennas,
                            take_packets take,
                            note_counts stopped)
{
    return gnuradio::make_block_sptr<packet_sink>(
        std::move(kinds), rx_antennas, std::move(take), std::move(stopped));
}

} // namespace gr::ofdm_im
