// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/settings.h>

namespace gr::ofdm_im {

/*!
 * Rations the receiver's work, so that no input makes it fall behind a radio.
 *
 * Every sample earns the same credit, and all that work.h counts is charged to it. What
 * quiet air and good frames leave over is saved, up to a limit. The search and first
 * tries run even on debt, and retries only on credit.
 */
class work_budget
{
public:
    //! The effort scales what is earned and saved. It saves in proportion to the front
    //! end's \p memory, which grows with the frames.
    work_budget(const receiver_settings& settings, int fft_len, int memory);

    //! While one lasts, what its thread does is this budget's work.
    class scope
    {
    public:
        explicit scope(work_budget& budget);
        ~scope() { d_budget.credit(); }

    private:
        work_budget& d_budget;
    };

    //! A stream starts with full savings.
    void restart(std::int64_t position);
    //! Has the samples from \p position on earn once more, for a second search.
    void rewind(std::int64_t position) { d_earned_until = position; }

    //! For the samples up to \p position, each of which has cost \p upkeep already. If
    //! they are \p shared with a frame that ends later, half waits for the next call that
    //! is not.
    void earn_until(std::int64_t position, double upkeep, bool shared = false);
    //! Called after each frame, so that the next has what its own samples earn, whatever
    //! came before it.
    void forgive_debt();

    //! Charges the work that has been counted, and returns what is left.
    double credit();
    //! Whether there is enough for a retry. If not, that counts as one skipped.
    bool allows(double work);

    double effort() const { return d_effort; }
    double most_saved() const { return d_most_saved; }
    //! What a sample of a good uncoded frame takes, on all antennas.
    double unit() const { return d_unit; }
    //! All that has been charged, in those units.
    double spent() const { return d_spent / d_unit; }
    std::uint64_t retries_skipped() const { return d_skipped; }

private:
    const double d_effort, d_unit, d_most_saved;
    double d_credit = 0, d_held_back = 0;
    std::int64_t d_earned_until = 0;
    std::int64_t d_charged = 0; //!< work::done at the last charge
    std::int64_t d_spent = 0;
    std::uint64_t d_skipped = 0;
};

} // namespace gr::ofdm_im
