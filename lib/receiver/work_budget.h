// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::ofdm_im {

/*!
 * Rations the receiver's work, so that no input makes it fall behind a radio.
 *
 * The unit of work is what one sample of a good uncoded frame takes, on all antennas.
 * work.h counts it, and no clock is read, so results repeat. Every sample earns the same,
 * and what quiet air and good frames leave over is saved up to a limit. Debts are not
 * carried on, so a frame always has what its own samples earned, whatever came before it.
 */
class work_budget
{
public:
    //! \p effort scales what is earned and saved. With infinity, all is allowed. It
    //! saves in proportion to the front end's \p memory, which grows with the frames.
    work_budget(double effort, int fft_len, int memory);

    //! A stream starts with full savings.
    void restart(std::int64_t position);

    //! For the samples up to \p position, each of which has cost \p upkeep already.
    void earn_until(std::int64_t position, double upkeep);

    //! Has the samples from \p position on earn once more, for a second search.
    void rewind(std::int64_t position) { d_earned_until = position; }

    //! Whether there is enough for a retry. If not, that counts as one skipped.
    bool allows(double work);
    void spend(double work) { d_credit -= work; }

    double credit() const { return d_credit; }
    double effort() const { return d_effort; }
    bool is_limited() const;
    std::uint64_t retries_skipped() const { return d_skipped; }

private:
    double d_effort, d_earned, d_most_saved;
    double d_credit = 0;
    std::int64_t d_earned_until = 0;
    std::uint64_t d_skipped = 0;
};

} // namespace gr::ofdm_im
