// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "meter/frame_check.h"

namespace gr::ofdm_im {

/*!
 * Adds up the frames that came, and works out from their numbers which others were sent.
 *
 * Frames follow each other with a gap of one length, which it learns. That gives a
 * *timetable*, which tells how often the numbers have wrapped in a long fade, and where
 * samples went missing. A frame that is on time counts, however bad it is. There is one
 * exception: its end is not what was sent, and the timetable breaks after it. An overflow
 * or a stop has cut such a frame, and it counts as lost.
 */
class ledger
{
public:
    explicit ledger(const meter_plan& plan);

    //! The receiver listens from this position on. What has been counted stays.
    void begin(std::int64_t position);
    //! False for a frame that is neither on time nor like what its number says.
    bool add(const checked_frame& frame);
    //! The receiver has stopped listening.
    void end(std::int64_t position);

    const std::vector<point_counts>& counts() const { return d_counts; }
    void clear();

private:
    double samples(int number, std::int64_t count) const
    {
        return d_plan.samples(number, count) + count * d_gap;
    }
    bool is_on_time(const checked_frame& frame, std::int64_t steps) const;
    std::optional<std::int64_t> steps_to(const checked_frame& frame) const;
    void learn_gap(const checked_frame& frame, std::int64_t steps, bool on_time);
    void settle_last(bool on_time);
    void end_run(std::int64_t position);
    void count_lost(int first, std::int64_t count);

    const meter_plan d_plan;
    const double d_jitter; //!< of a frame's position, in samples
    std::vector<point_counts> d_counts;
    std::int64_t d_listening_from = 0;   //!< or the end of the sender's last run
    std::optional<checked_frame> d_last; //!< counted already if it ends alike
    double d_gap = 0, d_gap_weight = 0;  //!< a mean, of so many gaps
    double d_other_gap = NAN;            //!< the last that disagreed with it
};

} // namespace gr::ofdm_im
