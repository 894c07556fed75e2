// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/frame_search.h"

namespace gr::ofdm_im {

/*!
 * Rewinds the search when frames have failed, or none come.
 *
 * The stream is cut into periods. At the end of one, if the plan says so, the front end
 * surveys the recent samples for interference. If it finds some, those samples are
 * cleaned and searched again.
 */
class second_search
{
public:
    second_search(const frame_layout& layout,
                  front_ends& front,
                  frame_search& search,
                  frame_queue& queue,
                  work_budget& budget,
                  survey_plan& plan,
                  frame_log& log)
        : d_symbol_len(layout.symbol_len), d_front(front), d_search(search),
          d_queue(queue), d_budget(budget), d_plan(plan), d_log(log)
    {
    }

    void restart(std::int64_t position);

    std::int64_t period_end() const { return d_period_end; }
    //! The first sample that a survey at the end of this period would take.
    std::int64_t first_needed() const;

    //! \p last is set for the period in which the stream ends.
    void end_period(bool last);
    //! Surveys now, whatever the plan. Returns whether it has searched again.
    bool survey();
    //! Rewinds the search, and forgets the frames that failed from there on.
    void rewind(std::int64_t position);

private:
    const int d_symbol_len;
    front_ends& d_front;
    frame_search& d_search;
    frame_queue& d_queue;
    work_budget& d_budget;
    survey_plan& d_plan;
    frame_log& d_log;
    std::int64_t d_period_end = 0;
};

} // namespace gr::ofdm_im
