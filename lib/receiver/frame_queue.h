// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/clean/front_ends.h"
#include "receiver/clean/survey_plan.h"
#include "receiver/frame_log.h"
#include "receiver/scouts.h"

namespace gr::ofdm_im {

/*!
 * Holds each frame from its header to its last sample, and then has it demodulated.
 *
 * Frames may lie inside one another, so they are read in the order of their ends. What
 * became of each goes to the log, and to the plan of surveys.
 */
class frame_queue
{
public:
    frame_queue(frame_catalog kinds,
                const receiver_settings& settings,
                const front_ends& front,
                work_budget& budget,
                survey_plan& plan,
                frame_log& log);

    demodulator& reader() { return d_demodulator; }
    const frame_catalog& kinds() const { return d_demodulator.kinds(); }
    scouts& helpers() { return d_scouts; }

    //! Forgets the waiting frames, for a search that starts again at \p position.
    void restart(std::int64_t position);

    //! Reads the header of a frame that the search has found, with the stream at \p now.
    //! Returns whether the header is valid and the frame is new.
    bool open(const sighting& found, std::int64_t now);
    //! The end of the waiting frame that ends first, or INT64_MAX.
    std::int64_t next_end() const;
    //! Reads that frame.
    void read_next();
    //! Whether the search should wait for the rest of a coded frame. If that decodes, its
    //! samples may need no search. Waiting delays no packet, because a coded frame holds
    //! back all later packets anyway.
    bool awaits_frame() const;
    void read_ahead_if_awaited();
    //! Marks the waiting frames that began before \p position as cut off.
    void give_up_before(std::int64_t position);

    //! Notes work that the search has done, to be charged later. Work inside a frame is
    //! dropped if that frame turns out to hide no other. The search would have skipped
    //! such a frame had it come in one piece, and results must not depend on how the
    //! stream is cut.
    void add_search_work(std::int64_t work) { d_search_work += work; }
    //! Charges that work, and earns credit for the samples up to \p now. It does nothing
    //! while a frame is waiting.
    void pay_for_search(std::int64_t now);
    //! The credit that is left for the search.
    double credit() { return d_budget.credit() - d_search_work; }

    bool empty() const { return d_waiting.empty(); }
    //! Where the earliest waiting frame began, or INT64_MAX.
    std::int64_t first() const;
    //! Whether the newest waiting frame's antenna_mix cancels noise that its antennas
    //! share.
    bool cancels() const { return d_waiting.back().better.start.mix.cancels; }
    bool waits_past(std::int64_t position) const;
    //! The end of the last frame that had a header.
    std::int64_t busy_until() const { return d_busy_until; }
    //! The last symbol of the last intact frame.
    std::int64_t read_until() const { return d_read_until; }
    //! The search skips to this position. It skips an intact frame that cannot hide
    //! another, and it skips samples while the budget's headroom is overdrawn.
    std::int64_t skip_until() const { return d_skip_until; }

private:
    struct waiting_frame : pending_frame {
        bool alone = true;       //!< no other frame was waiting when it began
        bool overlapped = false; //!< it was not alone, and another has begun inside it
    };

    stream_views views() const;
    void earn_until(std::int64_t now);
    void settle(std::int64_t now, bool intact = false);
    bool has_lone_coded_frame() const;
    void read_ahead();
    void first_try(waiting_frame& frame);
    bool is_final(const pending_frame& frame) const
    {
        return frame.intact || (frame.tried && d_demodulator.reads_once());
    }
    bool read(waiting_frame& frame);
    void finish(waiting_frame frame);
    void fail(std::int64_t position, frame_report::verdict result);

    const std::shared_ptr<const frame_layout> d_layout;
    const front_ends& d_front;
    work_budget& d_budget;
    survey_plan& d_plan;
    frame_log& d_log;
    scouts d_scouts;
    demodulator d_demodulator;

    std::vector<waiting_frame> d_waiting; //!< oldest first
    std::optional<std::int64_t> d_last_opened;
    std::int64_t d_busy_until = 0, d_read_until = 0, d_skip_until = 0;
    std::int64_t d_search_work = 0;
};

} // namespace gr::ofdm_im
