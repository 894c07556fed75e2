// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/second_search.h"

namespace gr::ofdm_im {

/*!
 * Turns a stream of samples into packets. Not for use by two threads at once.
 *
 * It only joins the stages. The front end holds and cleans the samples, the search finds
 * frames in them, and the queue passes those to the demodulator. The second search
 * rewinds all three.
 *
 * Packets come out in the order in which they were sent, each as soon as its last sample
 * has come. A packet waits longer only while an earlier one may still come, from an
 * unfinished frame or from a second search. Results do not depend on how the stream is
 * cut.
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
    const frame_catalog& kinds() const { return d_queue.kinds(); }
    int rx_antennas() const { return d_antennas; }

    //! Takes \p count samples of each antenna. Those that are not finite, or above 1e15,
    //! count as 0.
    void push(const per_antenna<const gr_complex*>& samples, size_t count);
    //! The same, with all samples of one antenna before those of the next.
    void push(const gr_complex* samples, size_t count);

    //! Ends the stream. Another may follow, and its positions carry on.
    void flush();

    //! Call it when the stream has paused. It gives what flush() would give, but an
    //! unfinished frame keeps waiting for its samples, unless a later packet has come.
    void pause();
    //! Whether a pause could change what the rest of the stream gives: the samples end
    //! inside a frame, or one has failed and not yet had its second search.
    bool is_unsettled() const;

    //! Releases all packets and drops all samples. The next sample gets this position.
    void restart(std::int64_t position);

    std::vector<packet> take_packets() { return d_log.take_packets(); }
    //! A frame counts as failed until a second search recovers it.
    counters counts() const { return d_log.counts(); }
    std::uint64_t retries_skipped() const { return d_budget.retries_skipped(); }
    //! The work that has been counted, in samples of good uncoded frames.
    double work() const { return d_budget.spent(); }
    //! How many first tries came from other threads.
    std::uint64_t adopted() { return d_queue.helpers().adopted(); }
    frame_log& log() { return d_log; }

    //! No packet still to come starts before this position.
    std::int64_t oldest() const;

    //! Whether log() keeps a report of every frame, and with it the frame's \p carriers.
    void keep_reports(bool reports, bool carriers);
    //! As demodulator::read_once(). Call it before the first samples.
    void read_once() { d_queue.reader().read_once(); }

private:
    deframer(frame_catalog kinds, const receiver_settings& settings);
    std::int64_t first_undecided() const;
    std::int64_t search_to_the_end();
    void take(const antenna_views& samples, size_t count);

    const std::shared_ptr<const frame_layout> d_layout;
    const int d_antennas;
    front_ends d_front;
    work_budget d_budget;
    survey_plan d_plan;
    frame_log d_log;
    frame_queue d_queue;
    frame_search d_search;
    second_search d_second;
};

} // namespace gr::ofdm_im
