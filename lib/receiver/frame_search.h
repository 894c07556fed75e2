// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/frame_queue.h"
#include "receiver/sync/frame_finder.h"

namespace gr::ofdm_im {

/*!
 * Goes through the cleaned stream, and gives the queue each frame whose sync words it
 * finds. It is also the queue's clock: a frame is read when the search reaches its end.
 *
 * It does not wait for the last frame to end, so a cut-off frame or a false header hides
 * no other frame.
 */
class frame_search
{
public:
    frame_search(const frame_layout& layout,
                 int antennas,
                 const front_ends& front,
                 frame_queue& queue,
                 survey_plan& plan);

    //! How many samples it reads before position(), and how many after it.
    int history() const { return d_history; }
    int lookahead() const { return d_lookahead; }
    //! The next place for a trigger.
    std::int64_t position() const { return d_position; }

    //! Starts at \p position, with an empty queue.
    void restart(std::int64_t position);
    //! The same, at the first place for a trigger from \p position on.
    void rewind(std::int64_t position);

    //! Searches as far as the cleaned samples allow. With \p may_wait, it stops at the
    //! start of a frame that frame_queue::awaits_frame() wants to wait for.
    void run(bool may_wait = false);

private:
    void scan(std::int64_t last);
    bool follow(const trigger& candidate);
    std::optional<sighting> search_beside(double interferer, std::int64_t position);

    const frame_layout& d_layout;
    const front_ends& d_front;
    frame_queue& d_queue;
    survey_plan& d_plan;
    frame_finder d_finder;
    const int d_history, d_lookahead;

    std::int64_t d_position = 0;
    std::int64_t d_last_event = 0; //!< where it last found a frame, or skipped one
    //! Where search_beside() last stopped.
    std::int64_t d_searched_beside = 0;
};

} // namespace gr::ofdm_im
