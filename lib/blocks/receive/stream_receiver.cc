// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/scheduling.h"
#include "blocks/receive/byte_receiver.h"
#include "blocks/receive/private_receivers.h"
#include "blocks/receive/packet_sequence.h"
#include "support/require.h"

#include <atomic>
#include <utility>

namespace gr::ofdm_im {
namespace {

using event = packet_sequence::event;

//! Lets a kind of line into the log once a second. A weak link has hundreds of holes.
class log_limit
{
public:
    bool allows()
    {
        const auto now = std::chrono::steady_clock::now();
        if (now < d_next)
            return false;
        d_next = now + std::chrono::seconds(1);
        return true;
    }

private:
    std::chrono::steady_clock::time_point d_next;
};

class stream_receiver_impl : public stream_receiver, public byte_receiver
{
public:
    stream_receiver_impl(const any_format& format, const receiver_settings& settings)
        : gr::block("ofdm_im_stream_rx", inputs_for(settings), outputs_for(true)),
          byte_receiver(format, settings)
    {
    }

    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t lost() const override { return d_lost; }

    bool check_topology(int, int) override
    {
        if (has_unread_output(*this, 0))
            tag_next({ { d_lost_key, 0 } });
        return true;
    }

private:
    void deliver(std::vector<packet> packets) override
    {
        for (packet& p : packets)
            accept(std::move(p));
        if (d_unlogged.holes > 0 && d_hole_lines.allows())
            log_holes();
    }

    void accept(packet p)
    {
        // The packet after it tells a repeat from a sender that says the same again.
        if (d_held)
            settle_held(d_sequence.expects(p.number) || p.number == 0);
        if (!d_sequence.is_repeat(p))
            give_out(std::move(p));
        else if (p.number == 0 && !d_sequence.expects(1))
            d_held = std::move(p);
        else
            log_repeat(p.number);
    }

    void settle_held(bool was_repeat)
    {
        packet held = *std::exchange(d_held, std::nullopt);
        if (was_repeat)
            return log_repeat(held.number);
        give_out(std::move(held));
    }

    void give_out(packet p)
    {
        const auto [what, lost, never_lost] = d_sequence.add(p);
        log_event(what, p.number);
        // Frames that failed at the end of the last stream were another sequence's.
        if (what != event::next)
            d_counted = 0;
        count_hole(lost);
        d_lost -= std::min<std::uint64_t>(never_lost, d_lost);
        d_counted = 0;
        d_bytes += p.payload.size();
        ++d_packets;
        enqueue(std::move(p.payload),
                what != event::next || lost > 0 ? tag_list{ { d_lost_key, lost } }
                                                : tag_list{});
    }

    void log_repeat(int number)
    {
        if (d_repeat_lines.allows())
            d_logger->warn("left out a repeat of packet {:d}", number);
    }

    void log_event(event what, int number)
    {
        if (what == event::other_sender && !std::exchange(d_told_of_other, true))
            d_logger->warn("a second sender is on the air. The bytes of both are mixed "
                           "in the output, from byte {:d} or a little before",
                           d_bytes);
        else if (what == event::restart && d_jump_lines.allows())
            d_logger->warn("the sender started anew at byte {:d}", d_bytes);
        else if (what == event::step_back && d_jump_lines.allows())
            d_logger->warn("the packet number went back to {:d} at byte {:d}: the sender "
                           "has started anew, or another one has begun",
                           number,
                           d_bytes);
    }

    void note_end() override
    {
        if (d_held)
            settle_held(false);
        // No number tells of the last packets, but their frames may.
        count_hole(d_deframer.counts().bad_payloads.frames);
    }

    void note_stop() override
    {
        if (d_held)
            settle_held(true);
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
    }

    const pmt::pmt_t d_lost_key = pmt::intern("packets_lost");
    packet_sequence d_sequence;
    std::optional<packet> d_held; //!< a second packet 0, with the first one's bytes
    std::uint64_t d_bytes = 0;
    std::uint64_t d_counted = 0; //!< of the packets since the last one that came
    struct {
        std::uint64_t holes, packets, first_byte;
    } d_unlogged{};
    log_limit d_hole_lines, d_repeat_lines, d_jump_lines;
    bool d_told_of_other = false;
    std::atomic<std::uint64_t> d_packets = 0, d_lost = 0;
};

} // namespace

std::shared_ptr<stream_receiver> stream_receiver::make(const any_format& format,
                                                       const receiver_settings& settings)
{
    return gnuradio::make_block_sptr<stream_receiver_impl>(format, settings);
}

} // namespace gr::ofdm_im
