// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/work_budget.h"

#include "receiver/signal/work.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::ofdm_im {
namespace {

//! The work that a sample earns for retries, and for all work, in units of a good
//! sample's. No input should take over 8 units. The rest of those is for the scan, the
//! savings, and errors in the prices.
constexpr double earned_by_a_sample = 5, most_for_a_sample = 5.25;
//! The limit on savings, for each sample of the front end's memory: about 5 ms of work up
//! to FFT size 1024. More would stall a radio, and less would not cover a retry of the
//! longest frames.
constexpr double most_saved_for_a_sample = 18;
//! The same limit for the headroom, which must also cover a survey and its second search.
//! Retries may not use its last part, so they never make the search skip a frame.
constexpr double headroom_for_a_sample = 38, kept_for_search = 7;
//! The work for one sample of a good uncoded frame on one antenna, in the prices of
//! work.h. A receiver for coded frames takes more, as it tests weaker triggers.
constexpr double good_sample = 9, good_coded_sample = 16.5;
//! What each further antenna adds to the time of a good frame.
constexpr double further_antenna = 0.45;

//! The prices were measured on short symbols. Past FFT size 1024, good frames no longer
//! fit the cache and get slower, so the unit grows.
double unit_of(const frame_layout& layout)
{
    return (layout.coded ? good_coded_sample : good_sample) *
           std::cbrt(std::max(1.0, layout.fft_len / 1024.0));
}

} // namespace

work_budget::work_budget(const receiver_settings& settings,
                         const frame_layout& layout,
                         int memory)
    : d_effort(settings.effort),
      d_unit(unit_of(layout) * (1 + further_antenna * (settings.rx_antennas - 1))),
      d_most_saved(
          std::floor(most_saved_for_a_sample * memory * unit_of(layout) * d_effort)),
      d_most_headroom(std::floor(headroom_for_a_sample * memory * unit_of(layout) *
                                 std::max(1.0, d_effort))),
      d_kept_for_search(kept_for_search * memory * d_unit)
{
    require(d_effort >= 0,
            "effort = ",
            d_effort,
            ": must be 0 or more, or infinite for no limit");
}

void work_budget::start_counting() { d_charged = work::done; }

void work_budget::restart(std::int64_t position)
{
    d_credit = d_most_saved;
    d_overdraft = 0;
    d_headroom = d_most_headroom;
    d_earned_until = d_farthest = position;
}

double work_budget::headroom_a_sample() const
{
    return std::floor(most_for_a_sample * d_unit * std::max(1.0, d_effort));
}

// Credit stays a whole number, so it does not matter how the charges are grouped.
void work_budget::earn_until(std::int64_t position, double upkeep)
{
    const std::int64_t samples = position - d_earned_until;
    if (samples <= 0)
        return;
    const double earned =
        std::floor(samples * (earned_by_a_sample * d_unit * d_effort - upkeep));
    credit();
    d_credit = std::min(d_credit + earned, d_most_saved);
    d_spent += samples * upkeep;
    d_headroom -= std::floor(samples * upkeep);
    if (const std::int64_t fresh = position - d_farthest; fresh > 0)
        d_headroom = std::min(d_headroom + fresh * headroom_a_sample(), d_most_headroom);
    d_farthest = std::max(d_farthest, position);
    d_earned_until = position;
}

void work_budget::forgive_debt()
{
    credit();
    if (d_credit < d_overdraft && !d_has_allowed)
        d_credit = d_overdraft;
    d_overdraft = std::min(d_credit, 0.0);
    d_has_allowed = false;
}

std::int64_t work_budget::samples_owed(double upkeep)
{
    credit();
    // Intact frames are never skipped, so their debt must not pile up.
    d_headroom = std::max(d_headroom, -d_kept_for_search);
    return std::max(0.0, -d_headroom) / std::max(headroom_a_sample() - upkeep, d_unit);
}

double work_budget::credit()
{
    const std::int64_t fresh = work::done - std::exchange(d_charged, work::done);
    d_spent += fresh;
    d_headroom -= fresh;
    d_credit -= fresh;
    return std::min(d_credit, d_headroom - d_kept_for_search);
}

bool work_budget::allows(double work)
{
    const bool enough = work <= credit();
    d_skipped += !enough;
    d_has_allowed |= enough;
    return enough;
}

} // namespace gr::ofdm_im
