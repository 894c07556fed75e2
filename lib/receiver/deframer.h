// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/clean/front_ends.h"
#include "receiver/clean/survey_plan.h"
#include "receiver/demodulator.h"
#include "receiver/frame_log.h"
#include "receiver/packet_order.h"
#include "receiver/scouts.h"
#include "receiver/sync/frame_finder.h"

namespace gr::ofdm_im {

/*!
 * Turns a stream of samples into packets. Not for use by two threads at once.
 *
 * The search for frames does not wait for the last one to end, so a cut-off frame or a
 * false header hides no other frame. When frames fail or none come, the front end looks
 * for other signals, and if it finds some, the recent stream is searched again without
 * them. It holds the longest frame and the front end's memory.
 *
 * Packets leave in the order of the air, each once its own last sample has come. One
 * waits longer only while an earlier one may still come: from a frame that has not ended,
 * or from a second search. Results do not depend on how the stream is cut.
 */
class OFDM_IM_API deframer
{
public:
    using counters = frame_log::counters;

    deframer(const any_format& format, const receiver_settings& settings)
        : deframer(frame_catalog(format, settings.also), settings)
    {
    }

    int fft_len() const { return d_layout->fft_len; }
    const frame_catalog& kinds() const { return d_demodulator.kinds(); }
    int rx_antennas() const { return d_antennas; }

    //! Takes \p count samples of each antenna. Those that are not finite, or above 1e15,
    //! count as 0.
    void push(const per_antenna<const gr_complex*>& samples, size_t count);
    //! The same, for antennas that lie one after another.
    void push(const gr_complex* samples, size_t count);

    //! Ends the stream. Another may follow, and its positions carry on.
    void flush();

    //! Whether a packet waits for an earlier one.
    bool holds_packets() const { return d_order.holds_any(); }

    //! For a stream that has paused: lets those packets go, and gives up the earlier
    //! ones.
    void release_packets();

    //! Releases all packets, drops all samples, and gives the next one this position.
    void restart(std::int64_t position);

    std::vector<packet> take_packets() { return d_order.take(); }
    //! A failure counts until a second search mends it.
    counters counts() const { return d_log.counts(); }
    std::uint64_t retries_skipped() const { return d_budget.retries_skipped(); }
    frame_log& log() { return d_log; }

    //! No packet still to come starts before this position.
    std::int64_t oldest() const;

    //! From now on, appends each frame's equalised data carriers to \p out, if not null.
    void set_equalized(std::vector<gr_complex>* out) { d_equalized = out; }

private:
    struct waiting_frame : pending_frame {
        bool alone = true;       //!< no other frame was waiting when it began
        bool overlapped = false; //!< it was not alone, and another has begun inside it
        bool extended = false;
        double prepaid = 0; //!< of its first try
    };

    deframer(frame_catalog kinds, const receiver_settings& settings);
    stream_views views() const;
    std::int64_t first_needed() const;
    std::int64_t first_undecided() const;
    void take(const antenna_views& samples, size_t count);
    void first_try(waiting_frame& frame);
    void end_period(bool last);
    void search();
    void follow(const trigger& candidate);
    std::optional<sighting> search_beside(double narrow_signal, std::int64_t position);
    void open_frame(const sighting& found, std::int64_t triggered);
    void read_ahead();
    void finish_frames(std::int64_t until);
    void prepay_outer_frame(std::int64_t until);
    bool read(waiting_frame& frame);
    void finish(waiting_frame frame);
    void close(std::int64_t position, frame_report::verdict result);

    std::shared_ptr<const frame_layout> d_layout;
    int d_antennas;
    front_ends d_front;
    frame_finder d_finder;
    work_budget d_budget;
    scouts d_scouts;
    demodulator d_demodulator;
    int d_history;
    int d_lookahead;

    survey_plan d_plan;
    std::int64_t d_period_end = 0;
    double d_search_work = 0;           //!< not charged yet
    std::int64_t d_quiet_from = 0;      //!< the end of the last frame
    std::int64_t d_searched = 0;        //!< the next place for a trigger
    std::int64_t d_searched_beside = 0; //!< the same, beside a narrow signal
    std::int64_t d_read_until = 0;      //!< the last symbol of the last intact frame
    std::int64_t d_skip_until = 0;      //!< the same, of those that hide no other
    std::int64_t d_unpaid_at = 0;       //!< the last header that the budget did not cover
    std::int64_t d_deaf_until = 0;      //!< after two of those in a row
    std::optional<std::int64_t> d_last_opened;
    std::vector<waiting_frame> d_waiting; //!< oldest first
    packet_order d_order;
    std::vector<gr_complex>* d_equalized = nullptr;
    frame_log d_log;
};

} // namespace gr::ofdm_im
