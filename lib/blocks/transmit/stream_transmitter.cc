// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/transmit/paced_transmitter.h"
#include "blocks/common/scheduling.h"
#include "support/require.h"

#include <chrono>
#include <utility>

namespace gr::ofdm_im {
namespace {

using clock = std::chrono::steady_clock;

//! How long a byte waits for its packet to fill. Less gives a slow source more and
//! shorter frames, and more is felt in a conversation.
constexpr std::chrono::milliseconds longest_wait(100), poll(20);

class stream_transmitter : public paced_transmitter
{
public:
    stream_transmitter(const any_format& format,
                       const burst_settings& settings,
                       int pad_end,
                       int packet_bytes,
                       int record_bytes)
        : paced_transmitter("ofdm_im_stream_tx", 1, format, settings, pad_end),
          d_packet_bytes(packet_bytes), d_record_bytes(record_bytes)
    {
        require_range("packet_bytes", packet_bytes, 1, frame_format::max_payload);
        require_range("record_bytes", record_bytes, 1, packet_bytes);
        d_packet_bytes -= packet_bytes % record_bytes;
        set_blkd_input_timer_value(poll.count());
    }

    // The next start has empty buffers.
    bool stop() override
    {
        const buffer_reader_sptr input = detail()->input(0);
        gr::thread::scoped_lock guard(*input->mutex());
        if (const size_t dropped = input->items_available()) {
            // The records on both sides of the hole are broken.
            const size_t whole = whole_records(),
                         into =
                             (d_payload.size() + d_record_bytes - d_skipped + dropped) %
                             d_record_bytes;
            d_payload.resize(whole);
            d_skipped = (d_record_bytes - into) % d_record_bytes;
            d_hole_ahead = true;
        }
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] =
            !d_output.has_more() && !is_overdue() && !input_ends_within(*this, 0);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const auto* in = static_cast<const uint8_t*>(inputs[0]);
        const size_t count = ninput_items[0];
        const bool ends = input_ends_within(*this, count);
        size_t taken = 0;
        const int written = write(outputs, noutput_items, [&] {
            taken += take(in + taken, count - taken);
            if (d_payload.size() == d_packet_bytes || is_overdue() ||
                (ends && !d_payload.empty())) {
                const size_t size = ends ? d_payload.size() : whole_records();
                d_output.send(d_payload.data(), size);
                d_payload.erase(d_payload.begin(), d_payload.begin() + size);
                d_due = clock::now() + longest_wait;
                return true;
            }
            return !ends;
        });
        consume_each(taken);
        return written;
    }

private:
    size_t whole_records() const
    {
        return d_payload.size() - d_payload.size() % d_record_bytes;
    }

    bool is_overdue() const
    {
        return whole_records() > 0 && (d_hole_ahead || clock::now() > d_due);
    }

    //! Adds bytes to the packet, and returns how many.
    size_t take(const uint8_t* in, size_t count)
    {
        if (d_hole_ahead && !d_payload.empty())
            return 0;
        if (std::exchange(d_hole_ahead, false)) {
            d_output.skip_number();
            d_logger->warn("GNU Radio dropped bytes that were waiting when the flowgraph "
                           "stopped or locked. The receiver will see a hole");
        }
        if (d_payload.empty())
            d_due = clock::now() + longest_wait;
        const size_t skipped = std::min(count, d_skipped);
        d_skipped -= skipped;
        count = std::min(count, skipped + d_packet_bytes - d_payload.size());
        d_payload.insert(d_payload.end(), in + skipped, in + count);
        return count;
    }

    size_t d_packet_bytes; //!< whole records
    const size_t d_record_bytes;
    size_t d_skipped = 0; //!< bytes still to come of a record that a hole has broken
    std::vector<uint8_t> d_payload;
    clock::time_point d_due;
    bool d_hole_ahead = false; //!< after d_payload
};

} // namespace

paced_transmitter::sptr make_stream_transmitter(const any_format& format,
                                                const burst_settings& settings,
                                                int pad_end,
                                                int packet_bytes,
                                                int record_bytes)
{
    return gnuradio::make_block_sptr<stream_transmitter>(
        format, settings, pad_end, packet_bytes, record_bytes);
}

} // namespace gr::ofdm_im
