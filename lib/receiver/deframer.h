// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/demodulator.h"

namespace gr::ofdm_im {

/*!
 * Turns a stream of samples into packets. Not for use by two threads at once.
 *
 * The search for frames never pauses, so a cut-off frame or a false header hides no other
 * frame. A packet is ready once its own last sample has come, and results do not depend
 * on how the stream is cut. It holds no more than the longest frame and a little history.
 */
class OFDM_IM_API deframer
{
public:
    struct counters {
        std::uint64_t frames_seen = 0;
        std::uint64_t header_failures = 0;
        std::uint64_t crc_failures = 0; //!< cut-off frames too
    };

    explicit deframer(const frame_format& format);

    //! Samples that are not finite, or above 1e15, count as 0.
    void push(const gr_complex* samples, size_t count);

    //! Ends the stream. Another may follow, and its positions carry on.
    void flush();

    //! Drops all samples, and gives the next one this position.
    void restart(std::int64_t position);

    std::vector<packet> take_packets();
    const counters& counts() const { return d_counts; }

    //! No packet still to come starts before this position.
    std::int64_t oldest() const;

    //! From now on, appends each frame's equalised data carriers to \p out, if not null.
    void set_equalized(std::vector<gr_complex>* out) { d_equalized = out; }

private:
    struct waiting_frame {
        preamble start;
        header_fields header;
        std::int64_t end;
        bool extended;
    };

    sample_view view() const { return { d_samples.data(), d_first }; }
    std::int64_t end() const { return d_first + std::int64_t(d_samples.size()); }
    void search();
    void open_frame(const trigger& candidate);
    void finish_frames(std::int64_t until);

    std::shared_ptr<const frame_layout> d_layout;
    preamble_search d_search;
    acquisition d_acquisition;
    demodulator d_demodulator;
    int d_history;
    int d_lookahead;

    std::vector<gr_complex> d_samples;
    std::int64_t d_first = 0;    //!< the position of d_samples[0]
    std::int64_t d_searched = 0; //!< the next place for a trigger
    std::optional<std::int64_t> d_last_opened;
    std::vector<waiting_frame> d_waiting; //!< oldest first
    std::vector<packet> d_packets;
    std::vector<gr_complex>* d_equalized = nullptr;
    counters d_counts;
};

} // namespace gr::ofdm_im
