// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/deframer.h"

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

} // namespace

deframer::deframer(frame_catalog kinds)
    : d_layout(kinds.common()), d_front(d_layout->carriers), d_blanker(*d_layout),
      d_search(*d_layout), d_acquisition(*d_layout), d_demodulator(std::move(kinds)),
      d_history(std::max(d_search.history(), d_acquisition.history()) +
                click_blanker::margin),
      d_lookahead((2 + d_layout->header_symbols) * d_layout->symbol_len +
                  d_layout->fft_len / 2)
{
    restart(0);
}

void deframer::restart(std::int64_t position)
{
    d_log.withdraw_from(INT64_MAX);
    d_log.settle_before(INT64_MAX);
    // Silence before the stream lets a frame start at its first sample.
    d_searched = d_quiet_from = d_read_until = d_skip_until =
        position - d_layout->fft_len / 2;
    d_front.restart(position, position - d_searched + d_history);
    d_plan = {};
    d_period_end = position + d_front.memory() / 2;
    d_prefer_raw = false;
    d_waiting.clear();
    d_last_opened.reset();
    d_order.restart();
}

void deframer::push(const gr_complex* samples, size_t count)
{
    while (count > 0) {
        const std::int64_t keep = oldest();
        d_front.forget_before(keep);
        d_log.settle_before(keep);
        const size_t size = std::min({ count, size_t(d_period_end - d_front.raw_end()) });
        d_front.push(samples, size);
        samples += size;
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
        close(frame.start.position, verdict::cut_off);
    restart(true_end);
}

void deframer::release_packets()
{
    d_order.release_before(INT64_MAX);
    while (!d_waiting.empty() && d_waiting[0].start.position < d_order.last_released()) {
        close(d_waiting[0].start.position, verdict::cut_off);
        d_waiting.erase(d_waiting.begin());
    }
}

//! The first sample that a survey at the end of this period would take.
std::int64_t deframer::first_needed() const
{
    std::int64_t position = std::min(d_searched, d_plan.trouble().value_or(d_searched));
    for (const waiting_frame& frame : d_waiting)
        position = std::min(position, frame.start.position);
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
        position = std::min(position, d_waiting[0].start.position);
    return std::min(position, d_plan.to_be_surveyed().value_or(position));
}

void deframer::end_period(bool last)
{
    const std::int64_t from = std::max(first_needed(), d_front.first());
    if (d_plan.due(d_front.active(), last) && d_front.survey(from)) {
        // Triggers stay on their grid.
        d_searched -= (d_searched - from - d_history) / d_search.step() * d_search.step();
        d_read_until = d_skip_until = d_searched;
        d_log.withdraw_from(std::max(d_searched, d_order.last_released()));
        d_waiting.clear();
        d_last_opened.reset();
        search();
        d_plan.done();
    }
    d_period_end += d_front.memory() / 2;
    d_order.release_before(first_undecided());
}

void deframer::search()
{
    const int step = d_search.step();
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
        const sample_view blanked =
            d_blanker.blanked(view(false),
                              first - d_history + click_blanker::margin,
                              d_searched - step + 2 * d_layout->symbol_len);
        for (const trigger& candidate : d_search.scan(blanked, first, places)) {
            finish_frames(candidate.position + d_lookahead);
            if (candidate.position < (candidate.strong ? d_skip_until : d_read_until))
                continue;
            open_frame(blanked, candidate);
            read_ahead();
        }
        d_searched += std::max<std::int64_t>(0, d_skip_until - d_searched) / step * step;
    }
    finish_frames(d_front.cleaned_end());
}

void deframer::open_frame(sample_view blanked, const trigger& candidate)
{
    const int near = d_layout->fft_len / 2;
    const auto frame = d_acquisition.test(blanked, candidate);
    if (!frame) {
        if (candidate.strong && candidate.position > d_quiet_from)
            d_plan.note_trouble(candidate.position);
        return;
    }
    if ((d_last_opened && std::abs(frame->position - *d_last_opened) <= near) ||
        d_log.has_intact_near(frame->position, near))
        return; // the same frame again, by another path or in a second search
    if (frame->position < d_order.last_released())
        return; // too late

    // What looks like another signal may be the frames' own, such as constant pilots.
    bool raw = d_prefer_raw && d_front.active();
    preamble start = d_demodulator.measure(view(raw), *frame);
    auto header = d_demodulator.read_header(view(raw), start);
    if (!header && d_front.active()) {
        raw = !raw;
        start = d_demodulator.measure(view(raw), *frame);
        header = d_demodulator.read_header(view(raw), start);
    }
    frame_report& report = d_log.add(frame->position);
    if (d_log.keeps_reports())
        d_demodulator.describe(start, report.contents);
    if (!header)
        return close(frame->position, verdict::bad_header);

    const std::int64_t frame_end = d_demodulator.nominal_end(start, *header);
    report.samples = frame_end - start.fine.origin + d_layout->cp_len;
    d_demodulator.note_header(*header, report.contents);
    d_last_opened = frame->position;
    d_quiet_from = frame_end;
    if (d_waiting.size() == max_waiting) {
        // The oldest may be a long frame with false headers in it, and the newest a good
        // one after cut-off frames.
        close(d_waiting[1].start.position, verdict::cut_off);
        d_waiting.erase(d_waiting.begin() + 1);
    }
    d_waiting.push_back({ std::move(start), *header, frame_end, false, raw });
}

// A lone frame that is here whole is read at once. If it is intact, its inside needs no
// search, or only one for strong triggers. A failure counts only when the search gets
// there, as it would in a stream that comes in small pieces.
void deframer::read_ahead()
{
    if (d_waiting.size() != 1 || d_waiting[0].end > d_front.cleaned_end())
        return;
    read(d_waiting[0]);
    if (d_waiting[0].result && d_waiting[0].result->intact)
        finish_frames(d_waiting[0].end);
}

void deframer::finish_frames(std::int64_t until)
{
    const auto by_end = [](const auto& a, const auto& b) { return a.end < b.end; };
    for (;;) {
        const auto next = std::min_element(d_waiting.begin(), d_waiting.end(), by_end);
        if (next == d_waiting.end() || next->end > until)
            return;
        read(*next);
        if (next->result) {
            waiting_frame frame = std::move(*next);
            d_waiting.erase(next);
            finish(std::move(frame));
        }
    }
}

//! Gives the frame its result, or else a later end.
void deframer::read(waiting_frame& frame)
{
    if (frame.result)
        return;
    frame.carriers.clear();
    auto result = read_payload(
        frame, d_equalized || d_log.keeps_reports() ? &frame.carriers : nullptr);
    if (!result.intact && result.end_wanted > frame.end && !frame.extended) {
        // A slow clock stretched the frame: try again when the rest is here.
        frame.end = result.end_wanted + 1;
        frame.extended = true;
    } else {
        frame.result = std::move(result);
    }
}

void deframer::finish(waiting_frame frame)
{
    demodulator::outcome& result = *frame.result;
    if (d_equalized)
        d_equalized->insert(
            d_equalized->end(), frame.carriers.begin(), frame.carriers.end());
    if (d_log.keeps_reports()) {
        frame_report& report = d_log.open_at(frame.start.position);
        report.contents = result.contents;
        report.carriers = std::move(frame.carriers);
    }
    close(frame.start.position, result.intact ? verdict::intact : verdict::bad_crc);
    if (!result.intact)
        return;
    d_order.add(std::move(result.contents));

    // Without a code, no frame survives another one inside it, whatever a survey finds.
    for (auto outer = d_waiting.begin(); outer != d_waiting.end();)
        if (outer->start.position < frame.start.position &&
            !d_demodulator.is_coded(outer->header)) {
            d_log.open_at(outer->start.position).result = verdict::cut_off;
            outer = d_waiting.erase(outer);
        } else {
            ++outer;
        }
    if (d_waiting.empty()) {
        d_read_until = frame.end - d_layout->symbol_len;
        // A code can mend a frame that another one has cut off.
        if (!d_demodulator.is_coded(frame.header))
            d_skip_until = d_read_until;
    }
}

demodulator::outcome deframer::read_payload(const waiting_frame& frame,
                                            std::vector<gr_complex>* equalized)
{
    auto result = d_demodulator.read_payload(
        { view(frame.raw), frame.start, frame.header, frame.end }, equalized);
    if (result.intact)
        d_prefer_raw = frame.raw;
    if (result.intact || !d_front.active())
        return result;

    const sample_view other = view(!frame.raw);
    std::vector<gr_complex> carriers;
    auto second = d_demodulator.read_payload(
        { other,
          d_demodulator.measure(other, { frame.start.position, frame.start.fine }),
          frame.header,
          frame.end },
        equalized ? &carriers : nullptr);
    if (!second.intact)
        return result;
    d_prefer_raw = !frame.raw;
    if (equalized)
        *equalized = std::move(carriers);
    return second;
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
