// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/item_queue.h"
#include "blocks/scheduling.h"
#include "blocks/timestamp.h"
#include "frame/modulator.h"
#include "support/require.h"

#include <gnuradio/ofdm_im/transmitter.h>

#include <atomic>
#include <cmath>
#include <deque>
#include <utility>

namespace gr::ofdm_im {
namespace {

constexpr int max_padding = 1 << 24;

//! About what a waiting PDU takes in memory.
std::int64_t weight_of(const pmt::pmt_t& bytes) { return pmt::length(bytes) + 128; }

class transmitter_impl : public transmitter
{
public:
    transmitter_impl(frame_catalog kinds,
                     float amplitude,
                     const std::string& length_tag_key,
                     int pad_front,
                     int pad_back,
                     int pad_multiple,
                     int rolloff,
                     std::int64_t max_queue_bytes,
                     int rate)
        : gr::sync_block("ofdm_im_transmitter",
                         io_signature::make(0, 0, 0),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_modulator(std::move(kinds), amplitude, rolloff),
          d_length_key(length_tag_key.empty() ? nullptr : pmt::intern(length_tag_key)),
          d_pad_front(pad_front), d_pad_back(pad_back), d_pad_multiple(pad_multiple),
          d_max_queue_bytes(max_queue_bytes)
    {
        require_range("pad_front", pad_front, 0, max_padding);
        require_range("pad_back", pad_back, 0, max_padding);
        require_range("pad_multiple", pad_multiple, 1, max_padding);
        require(max_queue_bytes >= 1 << 13,
                "max_queue_bytes = ",
                max_queue_bytes,
                ": must be 8192 or more, to hold any one PDU");
        set_rate(rate);
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& message) { accept(message); });
        // Room for several bursts spares the scheduler a round for each.
        set_min_output_buffer(0, 1 << 16);
    }

    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t dropped() const override { return d_dropped; }

    int rate() const override { return d_rate; }
    void set_rate(int rate) override { d_rate = checked_rate(rate); }

    bool start() override
    {
        // Every start has empty buffers, also after unlock(), so a cut burst goes out
        // whole.
        d_burst.rewind();
        keep_min_output_buffer(*this);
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
            return send(static_cast<gr_complex*>(outputs[0]), noutput_items);
        });
    }

private:
    struct request {
        pmt::pmt_t bytes;
        std::optional<timestamp> time;
        std::optional<int> rate;
    };

    int checked_rate(long rate) const
    {
        const int named = d_modulator.kinds().named_rates();
        require(named > 0 || rate == 0,
                "rate = ",
                rate,
                ": a frame_format has only rate 0. Take an adaptive_format");
        require_range("rate", rate, 0, std::max(0, named - 1));
        return rate;
    }

    std::optional<int> rate_of(const pmt::pmt_t& metadata) const
    {
        const pmt::pmt_t rate = pmt::dict_ref(metadata, d_rate_key, pmt::PMT_NIL);
        if (pmt::is_null(rate) || d_modulator.kinds().named_rates() == 0)
            return std::nullopt;
        // Sliders give floats, and NumPy gives unsigned numbers.
        const double value = pmt::is_uint64(rate) ? double(pmt::to_uint64(rate))
                             : pmt::is_integer(rate) || pmt::is_real(rate)
                                 ? pmt::to_double(rate)
                                 : NAN;
        require(value == std::floor(value) && std::abs(value) < 1e9,
                "its rate is not the number of a rate");
        return checked_rate(long(value));
    }

    void accept(const pmt::pmt_t& message)
    {
        try {
            require(pmt::is_pair(message) && pmt::is_dict(pmt::car(message)) &&
                        pmt::is_u8vector(pmt::cdr(message)),
                    "it is not a pair of a metadata dictionary and a byte vector");
            d_modulator.kinds().common()->frame_samples(
                pmt::length(pmt::cdr(message))); // throws on a bad size
            const pmt::pmt_t time =
                pmt::dict_ref(pmt::car(message), d_time_key, pmt::PMT_NIL);
            const auto parsed = timestamp::from_pmt(time);
            require(parsed || pmt::is_null(time),
                    "its tx_time is neither seconds nor (whole seconds, fraction)");
            enqueue({ pmt::cdr(message), parsed, rate_of(pmt::car(message)) });
        } catch (const std::exception& error) {
            ++d_dropped;
            d_logger->warn("dropped a PDU: {:s}", error.what());
        }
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
        if (d_was_timed && !next.time && d_length_key &&
            !std::exchange(d_warned_of_time, true))
            d_logger->warn(
                "a PDU has no tx_time after one that had. A USRP Sink would send it with "
                "a stale time, as a late packet: give every PDU a tx_time, or none");
        d_was_timed |= next.time.has_value();
        d_queue_bytes += weight_of(next.bytes);
        d_queue.push_back(next);
    }

    int send(gr_complex* out, size_t room)
    {
        size_t written = 0;
        while (written < room && !(d_burst.empty() && d_queue.empty())) {
            if (d_burst.empty())
                make_burst();
            if (d_burst.untouched()) {
                const std::uint64_t offset = nitems_written(0) + written;
                if (d_length_key)
                    add_item_tag(
                        0, offset, d_length_key, pmt::from_long(d_burst.items().size()));
                if (d_time)
                    add_item_tag(0, offset, d_time_key, d_time->to_pmt());
            }
            written += d_burst.pop(out + written, room - written);
            d_packets += d_burst.empty();
        }
        return written;
    }

    void make_burst()
    {
        const request next = std::move(d_queue.front());
        d_queue.pop_front();
        d_queue_bytes -= weight_of(next.bytes);
        size_t size;
        const uint8_t* payload = pmt::u8vector_elements(next.bytes, size);
        const int rate = next.rate.value_or(d_rate);
        const size_t length = d_pad_front +
                              d_modulator.kinds().layout(rate).frame_samples(size) +
                              d_modulator.tail() + d_pad_back;
        d_burst.items().resize(divide_up(length, d_pad_multiple) * d_pad_multiple);
        d_modulator.modulate(
            payload, size, d_packets % 4096, d_burst.items().data() + d_pad_front, rate);
        d_time = next.time;
    }

    const pmt::pmt_t d_port = pmt::intern("pdus");
    const pmt::pmt_t d_time_key = pmt::intern("tx_time");
    const pmt::pmt_t d_rate_key = pmt::intern("rate");
    modulator d_modulator;
    const pmt::pmt_t d_length_key;
    const size_t d_pad_front, d_pad_back, d_pad_multiple;
    const std::int64_t d_max_queue_bytes;
    std::deque<request> d_queue;
    std::int64_t d_queue_bytes = 0;
    bool d_was_timed = false, d_warned_of_time = false, d_warned_of_queue = false;
    item_queue<gr_complex> d_burst;
    std::optional<timestamp> d_time; //!< of d_burst
    std::atomic<int> d_rate = 0;
    std::atomic<std::uint64_t> d_packets = 0, d_dropped = 0;
};

} // namespace

transmitter::sptr transmitter::make(const frame_format& format,
                                    float amplitude,
                                    const std::string& length_tag_key,
                                    int pad_front,
                                    int pad_back,
                                    int pad_multiple,
                                    int rolloff,
                                    std::int64_t max_queue_bytes)
{
    return gnuradio::make_block_sptr<transmitter_impl>(format,
                                                       amplitude,
                                                       length_tag_key,
                                                       pad_front,
                                                       pad_back,
                                                       pad_multiple,
                                                       rolloff,
                                                       max_queue_bytes,
                                                       0);
}

transmitter::sptr transmitter::make(const adaptive_format& format,
                                    float amplitude,
                                    const std::string& length_tag_key,
                                    int pad_front,
                                    int pad_back,
                                    int pad_multiple,
                                    int rolloff,
                                    std::int64_t max_queue_bytes,
                                    int rate)
{
    return gnuradio::make_block_sptr<transmitter_impl>(format,
                                                       amplitude,
                                                       length_tag_key,
                                                       pad_front,
                                                       pad_back,
                                                       pad_multiple,
                                                       rolloff,
                                                       max_queue_bytes,
                                                       rate);
}

} // namespace gr::ofdm_im
