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
    //! The settings' effort scales both the credit that is earned and the limit on
    //! savings. That limit is proportional to the front end's \p memory, which grows with
    //! the frame length.
    work_budget(const receiver_settings& settings,
                const frame_layout& layout,
                int memory);

    //! Charges the work that this thread does from now on, up to the last call of
    //! credit().
    void start_counting();

    //! A stream starts with full savings.
    void restart(std::int64_t position);
    //! Lets the samples from \p position on earn credit again, for a second search.
    void rewind(std::int64_t position) { d_earned_until = position; }

    //! Earns credit for the samples up to \p position, less the \p upkeep that cleaning
    //! each of them has cost.
    void earn_until(std::int64_t position, double upkeep);
    //! Called after each frame, so that the next frame has the credit of its own samples,
    //! whatever came before it. Only a debt that a retry caused must be paid back.
    void forgive_debt();
    //! How many samples the search must skip to repay the headroom, if each costs
    //! \p upkeep. It is usually 0.
    std::int64_t samples_owed(double upkeep);

    //! Charges the work that has been counted, and returns what is left.
    double credit();
    //! Whether the credit covers this much work. If not, it counts a skipped retry.
    bool allows(double work);

    double most_saved() const { return d_most_saved; }
    double effort() const { return d_effort; }
    //! The work for one sample of a good uncoded frame, on all antennas.
    double unit() const { return d_unit; }
    //! All work that has been charged, in those units.
    double spent() const { return d_spent / d_unit; }
    std::uint64_t retries_skipped() const { return d_skipped; }

private:
    double headroom_a_sample() const;

    double d_effort, d_unit, d_most_saved, d_most_headroom, d_kept_for_search;
    double d_credit = 0, d_overdraft = 0, d_headroom = 0;
    bool d_has_allowed = false; //!< a retry, since the last forgive_debt()
    std::int64_t d_earned_until = 0;
    std::int64_t d_farthest = 0; //!< the highest value of d_earned_until so far
    std::int64_t d_charged = 0;  //!< work::done at the last charge
    std::int64_t d_spent = 0;
    std::uint64_t d_skipped = 0;
};

} // namespace gr::ofdm_im
