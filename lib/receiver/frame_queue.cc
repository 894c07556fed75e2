// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_queue.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

using verdict = frame_report::verdict;

//! More frames than this inside one another are cut off or forged. The limit bounds the
//! work that a sample can cause.
constexpr size_t max_waiting = 4;

} // namespace

frame_queue::frame_queue(frame_catalog kinds,
                         const receiver_settings& settings,
                         const front_ends& front,
                         work_budget& budget,
                         survey_plan& plan,
                         frame_log& log,
                         packet_order& order)
    : d_layout(kinds.common()), d_front(front), d_budget(budget), d_plan(plan),
      d_log(log), d_order(order), d_scouts(kinds, settings),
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
        position = std::min(position, frame.position());
    return position;
}

void frame_queue::earn_until(std::int64_t now)
{
    if (!d_waiting.empty())
        return;
    // The search's debts end here: a noisy stream must not starve the frame after it.
    work::done += std::exchange(d_search_work, 0);
    d_budget.earn_until(now, d_front.work_a_sample());
    d_budget.forgive_debt();
}

void frame_queue::give_up_before(std::int64_t position)
{
    while (!d_waiting.empty() && d_waiting[0].position() < position) {
        close(d_waiting[0].position(), verdict::cut_off);
        d_waiting.erase(d_waiting.begin());
    }
}

stream_views frame_queue::views() const
{
    return { d_front.cleaned(),
             d_front.active() ? std::optional(d_front.raw()) : std::nullopt };
}

bool frame_queue::open(const sighting& found, std::int64_t now)
{
    const int near = d_layout->fft_len / 2;
    if ((d_last_opened && std::abs(found.position - *d_last_opened) <= near) ||
        d_log.has_intact_near(found.position, near))
        return false; // the same frame again, by another path or in a second search
    if (found.position < d_order.last_released())
        return false; // too late

    earn_until(now);
    work::done += std::exchange(d_search_work, 0);
    waiting_frame frame;
    const bool has_header = d_demodulator.open(views(), found, frame);
    frame_report& report = d_log.add(found.position, near);
    report.header_snr_db = frame.header_snr_db;
    report.kind = frame.header.kind;
    if (d_log.keeps_reports())
        report.contents = frame.contents;
    d_in_debt = d_budget.credit() < 0;
    if (!has_header) {
        if (d_waiting.empty())
            d_budget.forgive_debt();
        close(found.position, verdict::bad_header);
        return true;
    }

    report.samples =
        frame.end - found.mix.lookahead() - found.coarse[0].origin + d_layout->cp_len;
    d_last_opened = found.position;
    d_busy_until = frame.end;
    if (d_waiting.size() == max_waiting) {
        // The oldest may be a long frame with false headers in it, and the newest a good
        // one after cut-off frames.
        close(d_waiting[1].position(), verdict::cut_off);
        d_waiting.erase(d_waiting.begin() + 1);
    }
    for (waiting_frame& outer : d_waiting)
        outer.overlapped = !outer.alone;
    frame.alone = d_waiting.empty();
    d_waiting.push_back(std::move(frame));
    read_ahead();
    return true;
}

// A lone frame that is here whole is read at once. If it is intact, its inside needs no
// search, or only one for strong triggers. A failure counts only when the search gets
// there, as it would in a stream that comes in small pieces.
void frame_queue::read_ahead()
{
    waiting_frame& frame = d_waiting.back();
    if (!frame.alone || frame.end > d_front.cleaned_end())
        return;
    first_try(frame);
    if (frame.intact)
        advance(frame.end);
}

void frame_queue::first_try(waiting_frame& frame)
{
    if (frame.overlapped || d_front.active() || !d_scouts.adopt(frame))
        d_demodulator.first_try(views(), frame, frame.overlapped);
}

void frame_queue::advance(std::int64_t now)
{
    const auto by_end = [](const auto& a, const auto& b) { return a.end < b.end; };
    for (;;) {
        const auto next = std::min_element(d_waiting.begin(), d_waiting.end(), by_end);
        if (next == d_waiting.end() || next->end > now)
            return;
        if (read(*next)) {
            waiting_frame frame = std::move(*next);
            d_waiting.erase(next);
            finish(std::move(frame));
        }
    }
}

//! Gives the frame all its tries, or else a later end, and returns whether that is all.
bool frame_queue::read(waiting_frame& frame)
{
    // The first try of a lone frame needs no credit, so the frames inside it must leave
    // it some. And no sample may be in more than two tries that need none.
    d_budget.earn_until(
        frame.end, d_front.work_a_sample(), !frame.alone && d_waiting[0].alone);
    if (frame.overlapped && !d_demodulator.can_pay_for(frame))
        return true;
    if (!frame.tried)
        first_try(frame);
    const std::int64_t searching = std::exchange(d_search_work, 0);
    work::done += frame.intact ? 0 : searching;
    d_demodulator.finish(views(), frame);
    d_budget.forgive_debt();
    if (frame.intact || frame.end_wanted <= frame.end ||
        std::exchange(frame.extended, true))
        return true;
    // A slow clock stretched the frame: try again when the rest is here.
    frame.end = frame.end_wanted + 1;
    frame.tried = false;
    return false;
}

void frame_queue::finish(waiting_frame frame)
{
    if (equalized)
        equalized->insert(equalized->end(), frame.carriers.begin(), frame.carriers.end());
    if (d_log.keeps_reports()) {
        frame_report& report = d_log.open_at(frame.position());
        report.contents = frame.contents;
        report.carriers = std::move(frame.carriers);
    }
    close(frame.position(),
          frame.intact  ? verdict::intact
          : frame.tried ? verdict::bad_crc
                        : verdict::cut_off);
    if (!frame.intact)
        return;
    d_order.add(std::move(frame.contents));
    if (!frame.better.start.weights.empty() && !d_front.active())
        d_plan.note_narrow_signal();

    // Without a code, no frame survives another one inside it, whatever a survey finds.
    for (auto outer = d_waiting.begin(); outer != d_waiting.end();)
        if (outer->position() < frame.position() && !outer->coded) {
            d_log.open_at(outer->position()).result = verdict::cut_off;
            outer = d_waiting.erase(outer);
        } else {
            ++outer;
        }
    if (d_waiting.empty()) {
        d_read_until = frame.end - d_layout->symbol_len;
        // A code can mend a frame that another one has cut off.
        if (!frame.coded || frame.whole)
            d_skip_until = d_read_until;
    }
}

void frame_queue::close(std::int64_t position, verdict result)
{
    d_log.open_at(position).result = result;
    if (result == verdict::intact)
        d_plan.note_packet();
    else
        d_plan.note_trouble(position);
}

} // namespace gr::ofdm_im
