// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/deframer.h"

#include "receiver/work.h"
#include "support/require.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

using verdict = frame_report::verdict;

//! The longest scan, in samples. It stays in the cache.
constexpr std::int64_t longest_scan = 4096;

//! More frames than this inside one another are cut off or forged. The limit bounds the
//! work that a sample can cause.
constexpr size_t max_waiting = 4;

//! How far back the search beside a narrow signal looks, from one of its triggers.
constexpr int symbols_beside = 4;

int checked_antennas(const frame_catalog& kinds, int rx_antennas)
{
    require_range("rx_antennas", rx_antennas, 1, max_rx_antennas);
    kinds.require_rx_antennas(rx_antennas);
    return rx_antennas;
}

} // namespace

deframer::deframer(frame_catalog kinds, const receiver_settings& settings)
    : d_layout(kinds.common()), d_antennas(checked_antennas(kinds, settings.rx_antennas)),
      d_front(d_layout->carriers, d_antennas), d_finder(*d_layout, d_antennas),
      d_budget(settings.effort, d_layout->fft_len, d_front.memory()),
      d_scouts(kinds, d_antennas, settings.effort, settings.threads),
      d_demodulator(std::move(kinds), d_antennas, d_budget),
      d_history(d_finder.history()), d_lookahead(d_finder.lookahead())
{
    restart(0);
}

void deframer::restart(std::int64_t position)
{
    d_log.withdraw_from(INT64_MAX);
    d_log.settle_before(INT64_MAX);
    // Silence before the stream lets a frame start at its first sample.
    d_searched = d_searched_beside = d_quiet_from = d_read_until = d_skip_until =
        d_deaf_until = position - d_layout->fft_len / 2;
    d_front.restart(position, position - d_searched + d_history);
    d_plan = {};
    d_period_end = position + d_front.memory() / 2;
    d_budget.restart(position);
    d_search_work = 0;
    d_unpaid_at = INT64_MIN;
    d_waiting.clear();
    d_last_opened.reset();
    d_order.restart();
}

stream_views deframer::views() const
{
    return { d_front.cleaned(),
             d_front.active() ? std::optional(d_front.raw()) : std::nullopt };
}

void deframer::push(const gr_complex* samples, size_t count)
{
    per_antenna<const gr_complex*> each;
    for (int a = 0; a < d_antennas; ++a)
        each.push_back(samples + a * count);
    push(each, count);
}

void deframer::push(const per_antenna<const gr_complex*>& samples, size_t count)
{
    d_demodulator.keep_carriers(d_equalized || d_log.keeps_reports());
    for (size_t first = 0; first < count; first += scouts::longest_round) {
        const size_t size = std::min(count - first, scouts::longest_round);
        antenna_views views;
        for (const gr_complex* each : samples)
            views.push_back({ each + first, d_front.raw_end() });
        // Scouts know only the raw samples.
        const scouts::round round(d_scouts,
                                  views,
                                  d_front.active() ? 0 : size,
                                  d_searched,
                                  d_demodulator.get_habits());
        take(views, size);
    }
}

void deframer::take(const antenna_views& samples, size_t count)
{
    while (count > 0) {
        const std::int64_t keep = oldest();
        d_front.forget_before(keep);
        d_log.settle_before(keep);
        const size_t size = std::min({ count, size_t(d_period_end - d_front.raw_end()) });
        d_front.push(samples, size);
        count -= size;
        search();
        d_order.release_before(first_undecided());
        if (d_front.raw_end() == d_period_end)
            end_period(false);
    }
}

void deframer::flush()
{
    const std::int64_t true_end = d_front.raw_end();
    d_front.finish(d_lookahead + d_layout->symbol_len);
    search();
    end_period(true);
    for (const waiting_frame& frame : d_waiting)
        close(frame.position(), verdict::cut_off);
    restart(true_end);
}

void deframer::release_packets()
{
    d_order.release_before(INT64_MAX);
    while (!d_waiting.empty() && d_waiting[0].position() < d_order.last_released()) {
        close(d_waiting[0].position(), verdict::cut_off);
        d_waiting.erase(d_waiting.begin());
    }
}

//! The first sample that a survey at the end of this period would take.
std::int64_t deframer::first_needed() const
{
    std::int64_t position = std::min(d_searched, d_plan.trouble().value_or(d_searched));
    for (const waiting_frame& frame : d_waiting)
        position = std::min(position, frame.position());
    // A trigger may lie well before its frame, and the search looks back from there.
    return std::min(position - d_layout->symbol_len - 2 * d_history,
                    d_period_end - d_front.memory());
}

std::int64_t deframer::oldest() const
{
    return std::max(first_needed() - d_history, d_front.first());
}

//! No packet is expected to turn up before this position.
std::int64_t deframer::first_undecided() const
{
    // A frame that the search has just passed may start a little after its trigger.
    std::int64_t position = d_searched + d_layout->symbol_len;
    if (!d_waiting.empty())
        position = std::min(position, d_waiting[0].position());
    return std::min(position, d_plan.to_be_surveyed().value_or(position));
}

void deframer::end_period(bool last)
{
    // A frame that waits keeps its earnings for its end.
    if (d_waiting.empty())
        d_budget.earn_until(std::min(d_period_end, d_front.raw_end()),
                            work::cleaning(d_front));
    d_budget.spend(std::exchange(d_search_work, 0));
    const std::int64_t from = std::max(first_needed(), d_front.first());
    if (d_plan.due(d_front.active(), last) && d_front.survey(from)) {
        // One that brings packets earns another, if the savings have paid for it.
        const double price = work::survey(d_front);
        const bool paid = d_budget.credit() >= price;
        d_budget.spend(price);
        // Triggers stay on their grid.
        d_searched -= (d_searched - from - d_history) / d_finder.step() * d_finder.step();
        d_read_until = d_skip_until = d_deaf_until = d_searched_beside = d_searched;
        d_unpaid_at = INT64_MIN;
        d_budget.rewind(d_searched);
        d_log.withdraw_from(std::max(d_searched, d_order.last_released()));
        d_waiting.clear();
        d_last_opened.reset();
        search();
        d_plan.done(price / d_front.memory(), paid);
    }
    d_period_end += d_front.memory() / 2;
    d_order.release_before(first_undecided());
}

void deframer::search()
{
    const int step = d_finder.step();
    for (std::int64_t spare;
         (spare = d_front.cleaned_end() - d_lookahead - d_searched) >= 0;) {
        // Frames tend to follow one another, so the scans start short after each.
        const std::int64_t length =
            std::clamp<std::int64_t>(2 * (d_searched - d_quiet_from),
                                     6 * d_layout->fft_len,
                                     longest_scan + 6 * d_layout->fft_len);
        const int places =
            std::min(spare, d_waiting.empty() ? length : longest_scan) / step + 1;
        const std::int64_t first = std::exchange(d_searched, d_searched + places * step);
        for (const trigger& candidate :
             d_finder.scan(d_front.cleaned(), first, places, d_read_until)) {
            finish_frames(candidate.position + d_lookahead);
            if (candidate.position < (candidate.strong ? d_skip_until : d_read_until) ||
                candidate.position < d_deaf_until)
                continue;
            follow(candidate);
        }
        d_searched += std::max<std::int64_t>(0, d_skip_until - d_searched) / step * step;
    }
    finish_frames(d_front.cleaned_end());
}

void deframer::follow(const trigger& candidate)
{
    const bool in_the_open = candidate.position >= d_read_until;
    if (in_the_open && (d_waiting.empty() || !candidate.faint))
        d_search_work += work::acquisition(*d_layout);
    auto [found, narrow_signal, second_look] =
        d_finder.test(d_front.cleaned(), candidate, d_waiting.empty());
    if (second_look && in_the_open)
        d_search_work += work::acquisition(*d_layout);
    if (narrow_signal && in_the_open && d_waiting.empty())
        if (const auto hidden = search_beside(*narrow_signal, candidate.position))
            found = hidden;
    if (found)
        open_frame(*found, candidate.position);
    else if (candidate.strong && candidate.position > d_quiet_from)
        d_plan.note_trouble(candidate.position);
}

// A narrow signal triggers every symbol or so, and skews or hides a frame's own trigger.
// Surveys come too seldom for one that hops.
std::optional<sighting> deframer::search_beside(double narrow_signal,
                                                std::int64_t position)
{
    const int step = d_finder.step();
    const std::int64_t from =
        std::max({ d_searched_beside + step,
                   d_read_until + step,
                   position - symbols_beside * d_layout->symbol_len });
    const std::int64_t first = position - (position - from) / step * step;
    const int places = (position + d_layout->fft_len / 2 - first) / step;
    const double price = work::search_beside(*d_layout, places * step);
    if (places <= 0 || d_budget.credit() < d_search_work + price)
        return std::nullopt;
    d_search_work += price;
    d_searched_beside = first + (places - 1) * step;
    int tests = 0;
    auto found =
        d_finder.find_beside(narrow_signal, d_front.cleaned(), first, places, tests);
    d_search_work += tests * work::acquisition(*d_layout);
    return found;
}

void deframer::open_frame(const sighting& found, std::int64_t triggered)
{
    const int near = d_layout->fft_len / 2;
    if ((d_last_opened && std::abs(found.position - *d_last_opened) <= near) ||
        d_log.has_intact_near(found.position, near))
        return; // the same frame again, by another path or in a second search
    if (found.position < d_order.last_released())
        return; // too late

    // Within another frame the samples earn for that one, and cannot be spent twice.
    if (d_waiting.empty()) {
        d_budget.earn_until(triggered + d_lookahead, work::cleaning(d_front));
        d_budget.spend(std::exchange(d_search_work, 0));
    }
    waiting_frame frame;
    const bool has_header = d_demodulator.open(views(), found, frame);
    frame_report& report = d_log.add(found.position, near);
    report.header_snr_db = frame.header_snr_db;
    report.kind = frame.header.kind;
    if (d_log.keeps_reports())
        report.contents = frame.contents;
    // Each antenna pays for a flood of sync words, which would cost more than any frames.
    if (d_antennas > 1 && d_budget.credit() < 0) {
        if (triggered < d_unpaid_at + 2 * d_lookahead)
            d_deaf_until = triggered + 2 * d_lookahead;
        d_unpaid_at = std::max(triggered, d_deaf_until);
    }
    if (!has_header)
        return close(found.position, verdict::bad_header);

    report.samples =
        frame.end - found.mix.lookahead() - found.coarse[0].origin + d_layout->cp_len;
    d_last_opened = found.position;
    d_quiet_from = frame.end;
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
}

// A lone frame that is here whole is read at once. If it is intact, its inside needs no
// search, or only one for strong triggers. A failure counts only when the search gets
// there, as it would in a stream that comes in small pieces.
void deframer::read_ahead()
{
    waiting_frame& frame = d_waiting.back();
    if (!frame.alone || frame.end > d_front.cleaned_end())
        return;
    first_try(frame);
    if (frame.intact)
        finish_frames(frame.end);
}

void deframer::first_try(waiting_frame& frame)
{
    if (!frame.overlapped && !d_front.active())
        if (auto tried = d_scouts.take(frame.position());
            tried && d_demodulator.adopt(std::move(*tried), frame))
            return;
    d_demodulator.first_try(views(), frame, frame.overlapped);
}

void deframer::finish_frames(std::int64_t until)
{
    const auto by_end = [](const auto& a, const auto& b) { return a.end < b.end; };
    for (;;) {
        const auto next = std::min_element(d_waiting.begin(), d_waiting.end(), by_end);
        if (next == d_waiting.end() || next->end > until)
            return;
        if (read(*next)) {
            waiting_frame frame = std::move(*next);
            d_waiting.erase(next);
            finish(std::move(frame));
        }
    }
}

// The first try of a lone frame needs no credit. So the frames inside it must not spend
// what their samples owe for that.
void deframer::prepay_outer_frame(std::int64_t until)
{
    waiting_frame& outer = d_waiting[0];
    if (!outer.alone)
        return;
    const double owed = d_demodulator.first_try_work(outer) * (until - outer.position()) /
                        (outer.end - outer.position());
    d_budget.spend(owed - std::exchange(outer.prepaid, owed));
}

//! Gives the frame all its tries, or else a later end, and returns whether that is all.
bool deframer::read(waiting_frame& frame)
{
    d_budget.earn_until(frame.end, work::cleaning(d_front));
    if (frame.alone)
        d_budget.spend(-std::exchange(frame.prepaid, 0));
    else
        prepay_outer_frame(frame.end);
    // First tries need no credit, so no sample may be in more than two of them.
    if (frame.overlapped && !d_budget.allows(d_demodulator.first_try_work(frame)))
        return true;
    if (!frame.tried)
        first_try(frame);
    // The search within a good frame would not have run, had the frame come whole.
    const double search_work = std::exchange(d_search_work, 0);
    d_budget.spend(frame.intact ? 0 : search_work);
    d_demodulator.finish(views(), frame);
    if (frame.intact || frame.end_wanted <= frame.end ||
        std::exchange(frame.extended, true))
        return true;
    // A slow clock stretched the frame: try again when the rest is here.
    frame.end = frame.end_wanted + 1;
    frame.tried = false;
    return false;
}

void deframer::finish(waiting_frame frame)
{
    if (d_equalized)
        d_equalized->insert(
            d_equalized->end(), frame.carriers.begin(), frame.carriers.end());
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

void deframer::close(std::int64_t position, verdict result)
{
    d_log.open_at(position).result = result;
    if (result == verdict::intact)
        d_plan.note_packet();
    else
        d_plan.note_trouble(position);
}

} // namespace gr::ofdm_im
