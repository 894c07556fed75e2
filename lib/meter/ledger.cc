// SPDX-License-Identifier: GPL-3.0-or-later
#include "meter/ledger.h"

namespace gr::ofdm_im {
namespace {

//! The mean gap forgets after so many frames, and so follows a clock that drifts.
constexpr double gap_memory = 1000;
//! Between the two ends' sample clocks.
constexpr double clock_error = 1e-4;

} // namespace

ledger::ledger(const meter_plan& plan)
    : d_plan(plan), d_jitter(2 + frame_catalog(plan.format()).common()->cp_len / 2),
      d_counts(plan.points())
{
}

void ledger::begin(std::int64_t position)
{
    d_last.reset();
    d_listening_from = position;
}

void ledger::clear() { d_counts.assign(d_counts.size(), {}); }

bool ledger::is_on_time(const checked_frame& frame, std::int64_t steps) const
{
    const double elapsed = frame.position - d_last->position;
    return std::abs(elapsed - samples(d_last->number, steps)) <=
           d_jitter * (1 + steps / std::max(d_gap_weight, 1.0)) + clock_error * elapsed;
}

//! How many frames after the last one it was sent, or none if the sender has restarted.
std::optional<std::int64_t> ledger::steps_to(const checked_frame& frame) const
{
    const int rise = frame.number - d_last->number,
              cycle = d_plan.end() - d_plan.wrap_start();
    if (frame.number < d_plan.wrap_start())
        return rise > 0 ? std::optional(rise) : std::nullopt;
    const int fewest = rise > 0 ? rise : rise + cycle;
    const double spare =
        frame.position - d_last->position - samples(d_last->number, fewest);
    const std::int64_t by_time =
        fewest + cycle * std::max(0LL, std::llround(spare / samples(0, cycle)));
    if (is_on_time(frame, by_time))
        return by_time;
    // An overflow may hide the wrap. A long way back is a recording that starts again.
    return rise > 0 || fewest < cycle / 4 ? std::optional(fewest) : std::nullopt;
}

bool ledger::add(const checked_frame& frame)
{
    const std::optional<std::int64_t> steps = d_last ? steps_to(frame) : std::nullopt;
    const bool on_time = steps && is_on_time(frame, *steps);
    // A header's CRC is short, and now and then passes a wrong number. And an echo may
    // bring a frame twice.
    const bool repeats =
        d_last && frame.number == d_last->number &&
        2 * (frame.position - d_last->position) < samples(frame.number, 1);
    if (!on_time && (!frame.starts_alike || repeats))
        return false;

    if (steps) {
        settle_last(on_time);
        learn_gap(frame, *steps, on_time);
        count_lost(d_last->number + 1, *steps - 1);
    } else {
        end_run(frame.position);
        // Those before it count if they were on the air while the receiver listened.
        int first = frame.number;
        for (double left = frame.position - d_listening_from + d_jitter;
             first > 0 && (left -= d_plan.samples(first - 1, 1) + d_gap) >= -d_gap;)
            --first;
        count_lost(first, frame.number - first);
    }
    d_last = frame;
    if (frame.ends_alike)
        d_counts[d_plan.point_of(frame.number)].add(frame.counts);
    return true;
}

void ledger::learn_gap(const checked_frame& frame, std::int64_t steps, bool on_time)
{
    const double gap = double(frame.position - d_last->position -
                              d_plan.samples(d_last->number, steps)) /
                       steps;
    if (!on_time) {
        // One gap of another length is an overflow. Two alike are a new timetable.
        const bool is_new = d_gap_weight == 0 || std::abs(gap - d_other_gap) <= d_jitter;
        d_other_gap = gap;
        if (!is_new || gap < -d_jitter)
            return;
        d_gap_weight = 0;
    }
    d_other_gap = NAN;
    d_gap += (gap - d_gap) * steps / (d_gap_weight + steps);
    d_gap_weight = std::min(d_gap_weight + steps, gap_memory);
}

void ledger::settle_last(bool on_time)
{
    if (d_last->ends_alike)
        return;
    point_counts& counts = d_counts[d_plan.point_of(d_last->number)];
    if (on_time)
        return counts.add(d_last->counts);
    ++counts[point_counts::sent];
    ++counts[point_counts::cut];
}

// Nothing shows whether the sender finished its round. So the rest of it counts as lost
// only where frames mostly are: at the levels that are too low.
void ledger::end_run(std::int64_t position)
{
    if (!d_last)
        return;
    settle_last(false);
    const auto end_of = [&](int count) {
        return d_last->position + samples(d_last->number, count) - d_gap;
    };
    int count = 1;
    for (; d_plan.point_of(d_last->number + count) != 0 &&
           end_of(count + 1) <= position + d_jitter;
         ++count) {
        point_counts& counts = d_counts[d_plan.point_of(d_last->number + count)];
        if (2 * counts[point_counts::heard] <= counts[point_counts::sent])
            ++counts[point_counts::sent];
    }
    begin(end_of(count));
}

void ledger::end(std::int64_t position)
{
    end_run(position);
    begin(position);
}

void ledger::count_lost(int first, std::int64_t count)
{
    const int points = d_plan.points();
    for (int j = 0; j < std::min<std::int64_t>(count, points); ++j)
        d_counts[d_plan.point_of(first + j)][point_counts::sent] +=
            (count - j + points - 1) / points;
}

} // namespace gr::ofdm_im
