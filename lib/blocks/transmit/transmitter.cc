// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/transmit/burst_output.h"
#include "blocks/common/scheduling.h"
#include "blocks/common/timestamp.h"
#include "support/require.h"

#include <gnuradio/ofdm_im/transmitter.h>

#include <atomic>
#include <chrono>
#include <deque>
#include <utility>

namespace gr::ofdm_im {
namespace {

using clock = std::chrono::steady_clock;

//! A PDU that has waited this long in a queue of the default size gets a warning.
constexpr std::chrono::seconds long_wait(1);

//! About what a waiting PDU takes in memory.
std::int64_t weight_of(const pmt::pmt_t& bytes) { return pmt::length(bytes) + 128; }

class transmitter_impl : public transmitter
{
public:
    transmitter_impl(const any_format& format,
                     const burst_settings& settings,
                     std::int64_t max_queue_bytes)
        : gr::sync_block("ofdm_im_transmitter",
                         io_signature::make(0, 0, 0),
                         burst_output::outputs_for(format)),
          d_output(*this, d_logger, format, settings), d_max_queue_bytes(max_queue_bytes)
    {
        require(max_queue_bytes >= 1 << 13,
                "max_queue_bytes = ",
                max_queue_bytes,
                ": must be 8192 or more, to hold any one PDU");
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& message) { accept(message); });
    }

    std::uint64_t packets() const override { return d_output.packets(); }
    std::uint64_t dropped() const override { return d_dropped + d_output.cut(); }

    int rate() const override { return d_output.rate(); }
    void set_rate(int rate) override { d_output.set_rate(rate); }

    bool start() override
    {
        d_output.restart();
        return true;
    }

    int work(int noutput_items,
             gr_vector_const_void_star&,
             gr_vector_void_star& outputs) override
    {
        // A PDU sent just before its source finished may not have been handled yet, and
        // returning 0 now would end the block.
        while (const pmt::pmt_t message = delete_head_nowait(d_port))
            accept(message);
        return work_or_stop(d_logger, [&] {
            return d_output.write(outputs, noutput_items, [&] { send_next(); });
        });
    }

private:
    struct request {
        pmt::pmt_t bytes;
        std::optional<timestamp> time;
        std::optional<int> rate;
        bool has_more;
        clock::time_point arrival = clock::now();
    };

    std::optional<int> rate_of(const pmt::pmt_t& metadata) const
    {
        const pmt::pmt_t rate = pmt::dict_ref(metadata, d_rate_key, pmt::PMT_NIL);
        if (pmt::is_null(rate) || d_output.kinds().named_rates() == 0)
            return std::nullopt;
        return d_output.checked_rate(rate);
    }

    void accept(const pmt::pmt_t& message)
    {
        try {
            require(pmt::is_pair(message) && pmt::is_dict(pmt::car(message)) &&
                        pmt::is_u8vector(pmt::cdr(message)),
                    "it is not a pair of a metadata dictionary and a byte vector");
            d_output.kinds().common()->frame_samples(
                pmt::length(pmt::cdr(message))); // throws on a bad size
            const pmt::pmt_t time =
                pmt::dict_ref(pmt::car(message), d_time_key, pmt::PMT_NIL);
            const auto parsed = timestamp::from_pmt(time);
            require(parsed || pmt::is_null(time),
                    "its tx_time is neither seconds nor (whole seconds, fraction)");
            const std::optional<int> own_rate = rate_of(pmt::car(message));
            if (own_rate && *own_rate != rate())
                warn_if_relayed(pmt::car(message), *own_rate);
            enqueue({ pmt::cdr(message),
                      parsed,
                      own_rate,
                      pmt::dict_has_key(pmt::car(message), d_more_key) });
        } catch (const std::exception& error) {
            ++d_dropped;
            d_logger->warn("dropped a PDU: {:s}", error.what());
        }
    }

    void warn_if_relayed(const pmt::pmt_t& metadata, int own_rate)
    {
        if (pmt::dict_has_key(metadata, d_receivers_key) &&
            !std::exchange(d_warned_of_rate, true))
            d_logger->warn(
                "a PDU from a receiver is sent at the rate {:d} in its metadata, and not "
                "at this block's rate {:d}. To relay at this block's rate, take out the "
                "key 'rate' with a PDU Remove block",
                own_rate,
                rate());
    }

    // A timed PDU is meant to wait.
    void warn_if_late(const request& next)
    {
        if (d_max_queue_bytes == default_max_queue_bytes && !d_was_timed &&
            clock::now() - next.arrival > long_wait &&
            !std::exchange(d_warned_of_delay, true))
            d_logger->warn(
                "a PDU has waited over a second, because PDUs come faster than they are "
                "sent. For live traffic, bound the delay by max_queue_bytes: give it "
                "what the link sends in the time that a packet may wait");
    }

    void enqueue(const request& next)
    {
        if (d_queue_bytes + weight_of(next.bytes) > d_max_queue_bytes) {
            ++d_dropped;
            if (!std::exchange(d_warned_of_queue, true))
                d_logger->warn(
                    "PDUs come faster than they are sent, and have filled "
                    "max_queue_bytes = {:d}. dropped() counts those that find no room",
                    d_max_queue_bytes);
            return;
        }
        if (d_was_timed && !next.time && d_output.has_length_tag() &&
            !std::exchange(d_warned_of_time, true))
            d_logger->warn(
                "a PDU has no tx_time after one that had. A USRP Sink would send it with "
                "a stale time, as a late packet: give every PDU a tx_time, or none");
        d_was_timed |= next.time.has_value();
        d_queue_bytes += weight_of(next.bytes);
        d_queue.push_back(next);
    }

    void send_next()
    {
        if (d_queue.empty())
            return;
        const request next = std::move(d_queue.front());
        d_queue.pop_front();
        d_queue_bytes -= weight_of(next.bytes);
        warn_if_late(next);
        std::vector<tag_t> tags(next.time ? 1 : 0);
        if (next.time) {
            tags[0].key = d_time_key;
            tags[0].value = next.time->to_pmt();
        }
        size_t size;
        const uint8_t* payload = pmt::u8vector_elements(next.bytes, size);
        d_output.send(payload, size, next.rate, std::move(tags));
        d_output.expect_more(next.has_more);
    }

    const pmt::pmt_t d_port = pmt::intern("pdus");
    const pmt::pmt_t d_time_key = pmt::intern("tx_time");
    const pmt::pmt_t d_rate_key = pmt::intern("rate");
    //! The transceiver, which hands over each frame just in time, says so by this key.
    const pmt::pmt_t d_more_key = pmt::intern("_more");
    //! Every PDU from a receiver has it.
    const pmt::pmt_t d_receivers_key = pmt::intern("cfo_carriers");
    burst_output d_output;
    const std::int64_t d_max_queue_bytes;
    std::deque<request> d_queue;
    std::int64_t d_queue_bytes = 0;
    bool d_was_timed = false, d_warned_of_time = false, d_warned_of_queue = false,
         d_warned_of_rate = false, d_warned_of_delay = false;
    std::atomic<std::uint64_t> d_dropped = 0;
};

} // namespace

transmitter::sptr transmitter::make(const any_format& format,
                                    const burst_settings& settings,
                                    std::int64_t max_queue_bytes)
{
    return gnuradio::make_block_sptr<transmitter_impl>(format, settings, max_queue_bytes);
}

} // namespace gr::ofdm_im
