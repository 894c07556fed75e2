// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_queue.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

using verdict = frame_report::verdict;

//! If more frames than this overlap, they are cut off or forged. The limit bounds the
//! work that one sample can cause.
constexpr size_t max_waiting = 4;

//! The most symbols that the search skips for each failed frame while the headroom is
//! overdrawn. So a good frame soon after the bad ones is still found.
constexpr std::int64_t most_skipped = 72;

//! The longest frame that the search waits for, in samples. If that frame fails, one call
//! must search all of it.
constexpr std::int64_t longest_awaited = 1 << 15;

bool ends_sooner(const pending_frame& a, const pending_frame& b) { return a.end < b.end; }

} // namespace

frame_queue::frame_queue(frame_catalog kinds,
                         const receiver_settings& settings,
                         const front_ends& front,
                         work_budget& budget,
                         survey_plan& plan,
                         frame_log& log)
    : d_layout(kinds.common()), d_front(front), d_budget(budget), d_plan(plan),
      d_log(log), d_scouts(kinds, settings),
      d_demodulator(std::move(kinds), settings.rx_antennas, budget)
{
}

void frame_queue::restart(std::int64_t position)
{
    d_waiting.clear();
    d_last_opened.reset();
    d_busy_until = d_read_until = d_skip_until = position;
    d_search_work = 0;
}

std::int64_t frame_queue::first() const
{
    std::int64_t position = INT64_MAX;
    for (const waiting_frame& frame : d_waiting)
        position = std::min(position, frame.position);
    return position;
}

bool frame_queue::waits_past(std::int64_t position) const
{
    return std::any_of(d_waiting.begin(),
                       d_waiting.end(),
                       [&](const waiting_frame& frame) { return frame.end > position; });
}

void frame_queue::earn_until(std::int64_t now)
{
    d_budget.earn_until(now, d_front.work_a_sample());
    work::done += std::exchange(d_search_work, 0);
}

void frame_queue::settle(std::int64_t now, bool intact)
{
    d_budget.forgive_debt();
    if (const std::int64_t owed = d_budget.samples_owed(d_front.work_a_sample());
        owed && !intact)
        d_skip_until = std::max(
            d_skip_until, now + std::min(owed, most_skipped * d_layout->symbol_len));
}

void frame_queue::pay_for_search(std::int64_t now)
{
    if (!d_waiting.empty())
        return;
    earn_until(now);
    d_budget.forgive_debt();
}

void frame_queue::give_up_before(std::int64_t position)
{
    while (!d_waiting.empty() && d_waiting[0].position < position) {
        fail(d_waiting[0].position, verdict::cut_off);
        d_waiting.erase(d_waiting.begin());
    }
}

stream_views frame_queue::views() const
{
    return { d_front.cleaned(),
             d_front.active() ? std::optional(d_front.raw()) : std::nullopt,
             d_front.has_notch() };
}

bool frame_queue::open(const sighting& found, std::int64_t now)
{
    const int near = d_layout->fft_len / 2;
    if ((d_last_opened && std::abs(found.position - *d_last_opened) <= near) ||
        d_log.is_past(found.position, near))
        return false; // the same frame again, by another path or in a second search

    earn_until(now);
    waiting_frame frame;
    const bool has_header = d_demodulator.open(views(), found, frame);
    frame_report& report = d_log.add(found.position, near);
    report.header_snr_db = frame.header_snr_db;
    report.kind = frame.header.kind;
    if (d_log.keeps_reports())
        report.contents = frame.contents;
    // A lone frame with a valid header is charged at its end, when its samples have
    // earned their credit. Any other is charged now, as it may never reach its end.
    if (!has_header || !d_waiting.empty())
        settle(now);
    if (!has_header) {
        fail(found.position, verdict::bad_header);
        return false;
    }

    report.samples =
        (2 + kinds().layout(frame.header.kind).symbols(frame.header.body_bytes)) *
        std::int64_t(d_layout->symbol_len);
    report.bytes = frame.header.body_bytes - crc_bytes;
    d_last_opened = found.position;
    d_busy_until = frame.end;
    if (d_waiting.size() == max_waiting) {
        // Drop the second. The oldest may be a long frame with false headers in it, and
        // the newest a good frame after cut-off ones.
        fail(d_waiting[1].position, verdict::cut_off);
        d_waiting.erase(d_waiting.begin() + 1);
    }
    for (waiting_frame& outer : d_waiting) {
        outer.overlapped = !outer.alone;
        outer.shares_air = frame.shares_air = true;
    }
    frame.alone = d_waiting.empty();
    d_waiting.push_back(std::move(frame));
    read_ahead();
    return true;
}

// A lone frame whose samples have all come is read at once. If it can hide no other
// frame, its samples need no search. Otherwise its result waits until the search reaches
// its end, just as it would in a stream that comes in small pieces.
void frame_queue::read_ahead()
{
    waiting_frame& frame = d_waiting.back();
    if (!frame.alone || frame.end > d_front.cleaned_end())
        return;
    first_try(frame);
    if (frame.hides_none)
        read_next();
}

bool frame_queue::has_lone_coded_frame() const
{
    return d_waiting.size() == 1 && d_waiting[0].alone && d_waiting[0].coded &&
           !d_waiting[0].tried && !d_waiting[0].extended;
}

bool frame_queue::awaits_frame() const
{
    return has_lone_coded_frame() && !d_log.gives_at_once() &&
           d_waiting[0].end > d_front.cleaned_end() &&
           d_waiting[0].end - d_waiting[0].position <= longest_awaited;
}

void frame_queue::read_ahead_if_awaited()
{
    if (has_lone_coded_frame())
        read_ahead();
}

void frame_queue::first_try(waiting_frame& frame)
{
    if (frame.overlapped || d_front.active() || !d_scouts.adopt(frame))
        d_demodulator.first_try(views(), frame, frame.overlapped);
}

std::int64_t frame_queue::next_end() const
{
    const auto next = std::min_element(d_waiting.begin(), d_waiting.end(), ends_sooner);
    return next == d_waiting.end() ? INT64_MAX : next->end;
}

void frame_queue::read_next()
{
    const auto next = std::min_element(d_waiting.begin(), d_waiting.end(), ends_sooner);
    if (read(*next)) {
        waiting_frame frame = std::move(*next);
        d_waiting.erase(next);
        finish(std::move(frame));
    }
}

//! Makes all tries of a frame, and returns true. If the frame needs more samples, it
//! moves the frame's end instead, and returns false.
bool frame_queue::read(waiting_frame& frame)
{
    if (!frame.tried && !frame.overlapped)
        first_try(frame);
    if (frame.alone && frame.hides_none)
        d_search_work = 0;
    earn_until(frame.end);
    // An overlapped frame needs credit even for its first try. So no sample is in more
    // than two first tries that the budget has not allowed.
    if (!frame.tried) {
        if (!d_budget.allows(d_demodulator.first_price(frame)))
            return true;
        first_try(frame);
    }
    d_demodulator.finish(views(), frame);
    settle(frame.end, is_final(frame));
    if (is_final(frame) || frame.end_wanted <= frame.end ||
        std::exchange(frame.extended, true))
        return true;
    // Try again when the rest is here.
    frame.end = frame.end_wanted + 1;
    frame.tried = false;
    return false;
}

void frame_queue::finish(waiting_frame frame)
{
    frame_report& report = d_log.open_at(frame.position);
    if (frame.intact || d_log.keeps_reports()) {
        report.contents = std::move(frame.contents);
        report.carriers = std::move(frame.carriers);
        report.raw = std::move(frame.raw);
    }
    if (!is_final(frame))
        return fail(frame.position, frame.tried ? verdict::bad_crc : verdict::cut_off);
    report.damaged = !frame.intact;
    const unsigned antennas = heard_on(report.contents);
    d_log.deliver(frame.position);
    d_plan.note_packet();
    if (d_front.active() && !frame.better.raw)
        d_plan.note_use_of_cleaning();

    // Without a code, no frame survives another one inside it, whatever a survey finds.
    for (auto outer = d_waiting.begin(); outer != d_waiting.end();)
        if (frame.intact && outer->position < frame.position && !outer->coded &&
            antennas >> outer->better.start.best().fine.input & 1) {
            d_log.open_at(outer->position).result = verdict::cut_off;
            outer = d_waiting.erase(outer);
        } else {
            ++outer;
        }
    if (d_waiting.empty()) {
        d_read_until = frame.end - d_layout->symbol_len;
        if (frame.hides_none)
            d_skip_until = std::max(d_skip_until, d_read_until);
    }
}

void frame_queue::fail(std::int64_t position, verdict result)
{
    d_log.open_at(position).result = result;
    d_plan.note_trouble(position);
}

} // namespace gr::ofdm_im
