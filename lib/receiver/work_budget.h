// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/frame_layout.h"

#include <gnuradio/ofdm_im/settings.h>

namespace gr::ofdm_im {

/*!
 * Rations the receiver's work, so that no input makes it fall behind a radio.
 *
 * Every sample earns the same credit, and all work that work.h counts is charged to it.
 * Credit that quiet air and good frames leave unused is saved, up to a limit. A retry
 * runs only if there is credit for it. The search and the first tries always run, and any
 * debt from them is cancelled after each frame.
 *
 * That alone would not bound the work of a stream of false sync words. So a second
 * account, the *headroom*, earns a little more than the first, and never cancels a debt.
 * When it is overdrawn, the search skips samples until those have paid the debt back.
 */
class work_budget
{
public:
    //! The effort scales what is earned and saved. It saves in proportion to the front
    //! end's \p memory, which grows with the frames.
    work_budget(const receiver_settings& settings,
                const frame_layout& layout,
                int memory);

    //! What this thread does from now on is this budget's work, up to the last credit().
    void start_counting();

    //! A stream starts with full savings.
    void restart(std::int64_t position);
    //! Has the samples from \p position on earn once more, for a second search.
    void rewind(std::int64_t position) { d_earned_until = position; }

    //! For the samples up to \p position, each of which has cost \p upkeep already.
    void earn_until(std::int64_t position, double upkeep);
    //! Called after each frame, so that the next has what its own samples earn, whatever
    //! came before it. Only what a retry has overdrawn must be paid back.
    void forgive_debt();
    //! How many samples that cost \p upkeep each the search must skip now. Mostly 0.
    std::int64_t samples_owed(double upkeep);

    //! Charges the work that has been counted, and returns what is left.
    double credit();
    //! Whether there is enough for a retry. If not, that counts as one skipped.
    bool allows(double work);

    double most_saved() const { return d_most_saved; }
    double effort() const { return d_effort; }
    //! What a sample of a good uncoded frame takes, on all antennas.
    double unit() const { return d_unit; }
    //! All that has been charged, in those units.
    double spent() const { return d_spent / d_unit; }
    std::uint64_t retries_skipped() const { return d_skipped; }

private:
    double headroom_a_sample() const;

    double d_effort, d_unit, d_most_saved, d_most_headroom, d_kept_for_search;
    double d_credit = 0, d_overdraft = 0, d_headroom = 0;
    bool d_has_allowed = false; //!< a retry, since the last forgive_debt()
    std::int64_t d_earned_until = 0;
    std::int64_t d_farthest = 0; //!< that d_earned_until has been
    std::int64_t d_charged = 0;  //!< work::done at the last charge
    std::int64_t d_spent = 0;
    std::uint64_t d_skipped = 0;
};

} // namespace gr::ofdm_im
