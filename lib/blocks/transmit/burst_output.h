// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulator/modulator.h"

#include <gnuradio/block.h>

#include <atomic>

namespace gr::ofdm_im {

//! As transmitter::make() takes them.
struct burst_settings {
    float amplitude = frame_format::default_amplitude;
    std::string length_tag_key; //!< empty for no tag
    int pad_front = 0;
    int pad_back = 0;
    int pad_multiple = 1;
    int rolloff = 0;
    int rate = 0;
    std::optional<float> peak = std::nullopt;
    int pad_idle = 0;
};

/*!
 * What every block that sends frames shares: it numbers packets, makes a burst of each,
 * and writes them with their tags to the block's outputs. The rate and the counts are for
 * any thread, and the rest is for the block's own.
 */
class burst_output
{
public:
    static constexpr int max_padding = 1 << 24;

    //! \p gain scales the samples after the modulator has kept them within 1.
    burst_output(gr::block& owner,
                 logger_ptr logger,
                 frame_catalog kinds,
                 const burst_settings& settings,
                 float gain = 1);

    //! An output for each antenna.
    static io_signature::sptr outputs_for(const frame_catalog& kinds)
    {
        return io_signature::make(
            kinds.tx_antennas(), kinds.tx_antennas(), sizeof(gr_complex));
    }

    const frame_catalog& kinds() const { return d_modulator.kinds(); }
    bool has_length_tag() const { return bool(d_length_key); }

    //! Throws unless the format has this rate.
    int checked_rate(long rate) const;
    int rate() const { return d_rate; }
    void set_rate(int rate) { d_rate = checked_rate(rate); }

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
        size_t written = 0;
        while (written < room) {
            if (empty())
                refill();
            if (empty() && owes_idle_zeros())
                send_zeros(d_pad_idle);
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

    //! Leaves out a packet number, so that receivers see a hole.
    void skip_number() { d_number = (d_number + 1) % packet_numbers; }

private:
    bool owes_idle_zeros() const { return d_pad_idle > 0 && d_frame_end > 0; }
    void allocate(size_t samples);
    size_t write_some(const gr_vector_void_star& outputs, size_t written, size_t room);
    void add_tags(const std::vector<tag_t>& tags, std::uint64_t offset);

    gr::block& d_owner;
    const logger_ptr d_logger;
    modulator d_modulator;
    const pmt::pmt_t d_length_key;
    const size_t d_pad_front, d_pad_back, d_pad_multiple, d_pad_idle;
    const float d_gain;

    std::vector<gr_complex> d_burst;  //!< of each antenna in turn
    size_t d_length = 0, d_given = 0; //!< on each
    std::vector<tag_t> d_first_tags, d_last_tags;
    size_t d_unreadable_until =
        0;                  //!< so many of the burst's samples cannot give its packet
    size_t d_frame_end = 0; //!< 0 in a burst of zeros
    int d_number = 0;
    std::atomic<int> d_rate = 0;
    std::atomic<std::uint64_t> d_packets = 0, d_cut = 0;
};

} // namespace gr::ofdm_im
