// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/byte_receiver.h"
#include "blocks/paced_link.h"
#include "support/require.h"

#include <utility>

namespace gr::ofdm_im {
namespace {

//! A weak link has hundreds of holes a second, which then share a line.
constexpr std::chrono::seconds log_interval(1);

class stream_receiver_impl : public stream_receiver, public byte_receiver
{
public:
    stream_receiver_impl(frame_catalog kinds, int rx_antennas)
        : gr::block(
              "ofdm_im_stream_rx", inputs_for(rx_antennas), io_signature::make(1, 1, 1)),
          byte_receiver(std::move(kinds), rx_antennas)
    {
    }

    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t lost() const override { return d_lost; }

private:
    void deliver(std::vector<packet> packets) override
    {
        for (packet& p : packets)
            accept(std::move(p));
        if (d_unlogged.holes > 0 && std::chrono::steady_clock::now() >= d_next_log)
            log_holes();
    }

    void accept(packet p)
    {
        const int skipped = (p.number - d_next_number + packet_numbers) % packet_numbers;
        tag_list tags;
        if (skipped == packet_numbers - 1 && p.payload == d_last_payload)
            return d_logger->warn("left out a repeat of packet {:d}", p.number);
        if (p.number == 0 && skipped >= packet_numbers / 2) {
            d_logger->warn("the sender started anew at byte {:d}", d_bytes);
            tags.emplace_back(d_lost_key, 0);
        } else if (skipped > 0) {
            count_hole(skipped);
            tags.emplace_back(d_lost_key, skipped);
        }
        d_counted = 0;
        d_next_number = (p.number + 1) % packet_numbers;
        d_last_payload = p.payload;
        d_bytes += p.payload.size();
        ++d_packets;
        enqueue(std::move(p.payload), std::move(tags));
    }

    // No number tells of the last packets, but their frames may.
    void note_end() override { count_hole(d_deframer.counts().bad_payloads.frames); }

    void note_stop() override
    {
        if (d_unlogged.holes > 0)
            log_holes();
    }

    //! So many packets are missing since the last one that came.
    void count_hole(std::uint64_t packets)
    {
        if (packets <= d_counted)
            return;
        if (d_unlogged.holes++ == 0)
            d_unlogged.first_byte = d_bytes;
        d_unlogged.packets += packets - d_counted;
        d_lost += packets - d_counted;
        d_counted = packets;
    }

    void log_holes()
    {
        const auto [holes, packets, first_byte] = std::exchange(d_unlogged, {});
        d_logger->warn("lost {:d} packet{:s} {:s} byte {:d} of the output",
                       packets,
                       packets == 1 ? "" : "s",
                       holes == 1 ? "at" : text("in ", holes, " holes, from"),
                       first_byte);
        d_next_log = std::chrono::steady_clock::now() + log_interval;
    }

    const pmt::pmt_t d_lost_key = pmt::intern("packets_lost");
    int d_next_number = 0;
    std::vector<uint8_t> d_last_payload;
    std::uint64_t d_bytes = 0;
    std::uint64_t d_counted = 0; //!< of the packets since the last one that came
    struct {
        std::uint64_t holes, packets, first_byte;
    } d_unlogged{};
    std::chrono::steady_clock::time_point d_next_log;
    std::atomic<std::uint64_t> d_packets = 0, d_lost = 0;
};

} // namespace

std::shared_ptr<stream_receiver> stream_receiver::make(frame_catalog kinds,
                                                       int rx_antennas)
{
    return gnuradio::make_block_sptr<stream_receiver_impl>(std::move(kinds), rx_antennas);
}

} // namespace gr::ofdm_im
