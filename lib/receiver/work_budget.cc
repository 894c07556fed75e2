// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/work_budget.h"

#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::ofdm_im {
namespace {

//! No input may take over 8. The rest is for the search, for the surveys that survey_plan
//! rations by itself, and for the errors of the count.
constexpr double earned_by_a_sample = 6;
//! For each sample of memory: about 5 ms up to FFT size 1024. More would stall a radio,
//! and less would not retry the longest frames.
constexpr double most_saved = 18;

//! work.h's figures are for short symbols. Past FFT size 1024 they are too high beside
//! good frames, which no longer fit the cache.
double overcount(int fft_len) { return std::cbrt(std::max(1.0, fft_len / 1024.0)); }

} // namespace

work_budget::work_budget(double effort, int fft_len, int memory)
    : d_effort(effort), d_earned(earned_by_a_sample * overcount(fft_len) * effort),
      d_most_saved(most_saved * memory * effort)
{
    require(effort >= 0,
            "effort = ",
            effort,
            ": must be 0 or more, or infinite for no limit");
}

bool work_budget::is_limited() const { return std::isfinite(d_effort); }

void work_budget::restart(std::int64_t position)
{
    d_credit = d_most_saved;
    d_earned_until = position;
}

void work_budget::earn_until(std::int64_t position, double upkeep)
{
    if (position <= d_earned_until)
        return;
    const double earned = (position - d_earned_until) * (d_earned - upkeep);
    d_credit = std::min(std::max(d_credit, 0.0) + earned, d_most_saved);
    d_earned_until = position;
}

bool work_budget::allows(double work)
{
    d_skipped += work > d_credit;
    return work <= d_credit;
}

} // namespace gr::ofdm_im
