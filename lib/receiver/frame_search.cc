// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_search.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

//! The longest scan, in samples: short enough to stay in the cache.
constexpr std::int64_t longest_scan = 4096;

//! How many symbols before an interferer's trigger search_beside() starts.
constexpr int symbols_beside = 4;

} // namespace

frame_search::frame_search(const frame_layout& layout,
                           int antennas,
                           const front_ends& front,
                           frame_queue& queue,
                           survey_plan& plan)
    : d_layout(layout), d_front(front), d_queue(queue), d_plan(plan),
      d_finder(layout, antennas), d_history(d_finder.history()),
      d_lookahead(d_finder.lookahead())
{
}

void frame_search::restart(std::int64_t position)
{
    d_position = d_last_event = d_searched_beside = position;
    d_queue.restart(position);
}

void frame_search::rewind(std::int64_t position)
{
    const int step = d_finder.step();
    restart(d_position - (d_position - position) / step * step);
}

void frame_search::run(bool may_wait)
{
    const int step = d_finder.step();
    d_queue.read_ahead_if_awaited();
    while (!may_wait || !d_queue.awaits_frame()) {
        if (d_queue.skip_until() >= d_position + step) {
            d_position += (d_queue.skip_until() - d_position) / step * step;
            d_last_event = d_position;
        }
        // A scan stops short of the next frame's end, so the queue does not change during
        // it.
        const std::int64_t last =
            std::min(d_front.cleaned_end(), d_queue.next_end() - 1) - d_lookahead;
        if (last >= d_position)
            scan(last);
        else if (d_queue.next_end() > d_front.cleaned_end())
            return;
        else
            d_queue.read_next();
    }
}

//! Goes on to \p last, or to the next frame, but no further than the cache holds.
void frame_search::scan(std::int64_t last)
{
    // Frames tend to follow one another, so the scans start short after each.
    const int step = d_finder.step(), shortest = 6 * d_layout.fft_len;
    const std::int64_t length = std::clamp<std::int64_t>(
        2 * (d_position - d_last_event), shortest, longest_scan + shortest);
    const int places = std::min(last - d_position, length) / step + 1;
    // Inside a frame, the signal that the antennas share is that frame. So it is not
    // cancelled, unless the frame itself began under shared noise.
    const bool nulls = d_queue.empty() || d_queue.cancels();
    std::vector<trigger> triggers;
    // The scan is not charged. It costs the same for every sample, and the budget's
    // constants leave room for it.
    work::deferred(
        [&] { triggers = d_finder.scan(d_front.cleaned(), d_position, places, nulls); });
    d_position += places * step;
    for (const trigger& candidate : triggers)
        if (candidate.position >= d_queue.skip_until() && follow(candidate)) {
            d_position = d_last_event = candidate.position + step;
            return;
        }
}

//! Returns whether that gave a new frame with a header.
bool frame_search::follow(const trigger& candidate)
{
    const bool in_the_open =
        d_queue.empty() && candidate.position >= d_queue.read_until();
    std::optional<sighting> found;
    d_queue.add_search_work(work::deferred([&] {
        const auto outcome = d_finder.test(d_front.cleaned(), candidate, in_the_open);
        if (outcome.interferer && in_the_open)
            found = search_beside(*outcome.interferer, candidate.position);
        if (!found)
            found = outcome.frame;
    }));
    if (!found) {
        if (candidate.strong && candidate.position > d_queue.busy_until())
            d_plan.note_trouble(candidate.position);
        return false;
    }
    return d_queue.open(*found, candidate.position + d_lookahead);
}

// A narrowband interferer triggers about once a symbol, and skews or hides a frame's own
// trigger. Surveys are too rare to catch one that hops, so this searches the last symbols
// again through a notch.
std::optional<sighting> frame_search::search_beside(double interferer,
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
    return d_finder.find_beside(interferer, d_front.cleaned(), first, places);
}

} // namespace gr::ofdm_im
