// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_search.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

//! The longest scan, in samples. It stays in the cache.
constexpr std::int64_t longest_scan = 4096;

//! How far back the search beside a narrow signal looks, from one of its triggers.
constexpr int symbols_beside = 4;

} // namespace

frame_search::frame_search(const frame_layout& layout,
                           int antennas,
                           const front_ends& front,
                           frame_queue& queue,
                           survey_plan& plan)
    : d_layout(layout), d_antennas(antennas), d_front(front), d_queue(queue),
      d_plan(plan), d_finder(layout, antennas), d_history(d_finder.history()),
      d_lookahead(d_finder.lookahead())
{
}

void frame_search::restart(std::int64_t position)
{
    d_position = d_searched_beside = d_deaf_until = position;
    d_unpaid_at = INT64_MIN;
    d_queue.restart(position);
}

void frame_search::rewind(std::int64_t position)
{
    const int step = d_finder.step();
    restart(d_position - (d_position - position) / step * step);
}

void frame_search::run()
{
    const int step = d_finder.step();
    for (std::int64_t spare;
         (spare = d_front.cleaned_end() - d_lookahead - d_position) >= 0;) {
        // Frames tend to follow one another, so the scans start short after each.
        const std::int64_t length =
            std::clamp<std::int64_t>(2 * (d_position - d_queue.busy_until()),
                                     6 * d_layout.fft_len,
                                     longest_scan + 6 * d_layout.fft_len);
        const int places =
            std::min(spare, d_queue.empty() ? length : longest_scan) / step + 1;
        const std::int64_t first = std::exchange(d_position, d_position + places * step);
        std::vector<trigger> triggers;
        // Every sample is scanned, and the budget leaves room for that.
        work::deferred([&] {
            triggers =
                d_finder.scan(d_front.cleaned(), first, places, d_queue.read_until());
        });
        for (const trigger& candidate : triggers) {
            d_queue.advance(candidate.position + d_lookahead);
            if (candidate.position <
                    (candidate.strong ? d_queue.skip_until() : d_queue.read_until()) ||
                candidate.position < d_deaf_until)
                continue;
            follow(candidate);
        }
        d_position +=
            std::max<std::int64_t>(0, d_queue.skip_until() - d_position) / step * step;
    }
    d_queue.advance(d_front.cleaned_end());
}

void frame_search::follow(const trigger& candidate)
{
    const bool in_the_open = candidate.position >= d_queue.read_until();
    std::optional<sighting> found;
    d_queue.add_search_work(work::deferred([&] {
        const auto outcome = d_finder.test(d_front.cleaned(), candidate, d_queue.empty());
        if (outcome.narrow_signal && in_the_open && d_queue.empty())
            found = search_beside(*outcome.narrow_signal, candidate.position);
        if (!found)
            found = outcome.frame;
    }));
    if (found && d_queue.open(*found, candidate.position + d_lookahead))
        skip_flood(candidate.position);
    else if (!found && candidate.strong && candidate.position > d_queue.busy_until())
        d_plan.note_trouble(candidate.position);
}

// A narrow signal triggers every symbol or so, and skews or hides a frame's own trigger.
// Surveys come too seldom for one that hops.
std::optional<sighting> frame_search::search_beside(double narrow_signal,
                                                    std::int64_t position)
{
    const int step = d_finder.step();
    const std::int64_t from =
        std::max({ d_searched_beside + step,
                   d_queue.read_until() + step,
                   position - symbols_beside * d_layout.symbol_len });
    const std::int64_t first = position - (position - from) / step * step;
    const int places = (position + d_layout.fft_len / 2 - first) / step;
    if (places <= 0 || d_queue.credit() <= 0)
        return std::nullopt;
    d_searched_beside = first + (places - 1) * step;
    return d_finder.find_beside(narrow_signal, d_front.cleaned(), first, places);
}

// Each antenna pays for a flood of sync words, which would cost more than any frames.
void frame_search::skip_flood(std::int64_t position)
{
    if (d_antennas == 1 || !d_queue.in_debt())
        return;
    if (position < d_unpaid_at + 2 * d_lookahead)
        d_deaf_until = position + 2 * d_lookahead;
    d_unpaid_at = std::max(position, d_deaf_until);
}

} // namespace gr::ofdm_im
