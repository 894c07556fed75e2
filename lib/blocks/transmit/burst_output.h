// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulator/burst_maker.h"

#include <gnuradio/block.h>

#include <atomic>

namespace gr::ofdm_im {

/*!
 * What every block that sends frames shares: it numbers packets, makes a burst of each,
 * and writes them with their tags to the block's outputs. It gives the block the port
 * "command". The rate and the counts are for any thread, and the rest is for the block's
 * own.
 */
class burst_output
{
public:
    //! \p gain scales the samples after the modulator has kept them within 1.
    burst_output(gr::block& owner,
                 logger_ptr logger,
                 const any_format& format,
                 const burst_settings& settings,
                 float gain = 1);

    //! An output for each antenna.
    static io_signature::sptr outputs_for(const any_format& format);

    const frame_catalog& kinds() const { return d_maker.kinds(); }
    bool has_length_tag() const { return bool(d_length_key); }

    //! Throws unless the value is a number, and the format has that rate.
    int checked_rate(const pmt::pmt_t& rate) const;
    int rate() const { return d_rate; }
    void set_rate(int rate) { d_rate = d_maker.checked_rate(rate); }

    //! Frames that have left.
    std::uint64_t packets() const { return d_packets; }
    //! Frames that restart() gave up.
    std::uint64_t cut() const { return d_cut; }

    //! Call it in start(). No frame that a receiver may have read is sent again.
    void restart();

    bool empty() const { return d_given == d_length; }
    //! Whether write() would give samples even with no new packet.
    bool has_more() const { return !empty() || owes_idle_zeros(); }

    //! Writes up to \p room samples, and returns how many. Whenever no burst is left it
    //! calls \p refill, which may call one of the two functions below. If that calls
    //! neither after a frame, pad_idle zeros follow.
    template <class Refill>
    int write(const gr_vector_void_star& outputs, size_t room, Refill refill)
    {
        obey_commands();
        size_t written = 0;
        while (written < room) {
            if (empty())
                refill();
            if (empty() && owes_idle_zeros())
                send_zeros(d_maker.settings().pad_idle);
            if (empty())
                break;
            written += write_some(outputs, written, room);
        }
        return written;
    }

    //! The tags go on the burst's first and last samples.
    void send(const uint8_t* payload,
              size_t size,
              std::optional<int> rate = std::nullopt,
              std::vector<tag_t> first_tags = {},
              std::vector<tag_t> last_tags = {});
    void send_zeros(size_t count);
    //! Whether another packet will follow in time, so that no pad_idle is needed.
    void expect_more(bool more) { d_expects_more = more; }

    //! Leaves out a packet number, so that receivers see a hole.
    void skip_number() { d_number = (d_number + 1) % packet_numbers; }
    //! For the next packet, and the gain for all that follow.
    void set_number(int number) { d_number = number; }
    void set_gain(float gain) { d_gain = gain; }

private:
    void obey_commands();
    void obey(const pmt::pmt_t& command);
    bool owes_idle_zeros() const
    {
        return d_maker.settings().pad_idle > 0 && d_frame_end > 0 && !d_expects_more;
    }
    size_t write_some(const gr_vector_void_star& outputs, size_t written, size_t room);
    void add_tags(const std::vector<tag_t>& tags, std::uint64_t offset);

    gr::block& d_owner;
    const logger_ptr d_logger;
    burst_maker d_maker;
    const pmt::pmt_t d_length_key;
    float d_gain;
    const pmt::pmt_t d_command_port = pmt::intern("command");

    std::vector<gr_complex> d_burst;  //!< of each antenna in turn
    size_t d_length = 0, d_given = 0; //!< on each
    std::vector<tag_t> d_first_tags, d_last_tags;
    //! So many of the burst's samples cannot give its packet.
    size_t d_unreadable_until = 0;
    size_t d_frame_end = 0; //!< 0 in a burst of zeros
    bool d_expects_more = false;
    int d_number = 0;
    std::atomic<int> d_rate = 0;
    std::atomic<std::uint64_t> d_packets = 0, d_cut = 0;
};

} // namespace gr::ofdm_im
