// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/item_queue.h"
#include "blocks/receive/sample_clock.h"
#include "receiver/frame_log.h"

#include <gnuradio/block.h>

namespace gr::ofdm_im {

//! A receiving block's port "frames", and its output of equalised carriers.
class frame_reporter
{
public:
    frame_reporter(gr::block& owner, int fft_len, int rx_antennas, double samp_rate);

    //! Call it in start().
    void restart();

    //! Reads the time and the rate from the tags of input 0, on its items from \p first
    //! up to \p end. No frame is still to come from before \p oldest.
    void note_tags(int first, int end, std::int64_t oldest);
    std::optional<timestamp> time_of(const packet& frame) const
    {
        return d_clock.at(frame.position).time;
    }
    //! None until the sample rate is known.
    std::optional<double> cfo_hz(const packet& frame) const;

    bool has_listeners();
    void report(const frame_report& frame);

    bool has_carriers() const { return !d_carriers.empty(); }
    //! Writes up to \p room of them to that \p port, and returns how many.
    int give_carriers(int port, void* out, int room);

private:
    pmt::pmt_t fields_of(const frame_report& frame) const;

    gr::block& d_owner;
    const int d_fft_len, d_antennas;
    const double d_samp_rate;
    const pmt::pmt_t d_port = pmt::intern("frames"), d_tag_key = pmt::intern("frame");
    sample_clock d_clock;
    long d_frames = 0;
    item_queue<gr_complex> d_carriers;
    std::uint64_t d_queued = 0; //!< carriers, since the start
    std::deque<tag_t> d_tags;   //!< of those that wait
};

} // namespace gr::ofdm_im
