// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/deframer.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

constexpr size_t slice = 8192;

//! More frames than this inside one another are cut off or forged. The limit bounds the
//! work that a sample can cause.
constexpr size_t max_waiting = 4;

} // namespace

deframer::deframer(const frame_format& format)
    : d_layout(format.d_layout), d_search(*d_layout), d_acquisition(*d_layout),
      d_demodulator(*d_layout),
      d_history(std::max(d_search.history(), d_acquisition.history())),
      d_lookahead((2 + d_layout->header_symbols) * d_layout->symbol_len +
                  d_layout->fft_len / 2)
{
    restart(0);
}

void deframer::restart(std::int64_t position)
{
    // Silence before the stream lets a frame start at its first sample.
    d_searched = position - d_layout->fft_len / 2;
    d_first = d_searched - d_history;
    d_samples.assign(position - d_first, 0);
    d_waiting.clear();
    d_last_opened.reset();
}

void deframer::push(const gr_complex* samples, size_t count)
{
    for (size_t done = 0; done < count; done += slice) {
        const size_t unneeded = oldest() - d_first;
        if (unneeded > d_samples.size() / 2) {
            d_samples.erase(d_samples.begin(), d_samples.begin() + unneeded);
            d_first += unneeded;
        }
        const size_t size = std::min(slice, count - done);
        d_samples.insert(d_samples.end(), samples + done, samples + done + size);
        zero_wild_values(d_samples.data() + d_samples.size() - size, size);
        search();
    }
}

void deframer::flush()
{
    const std::int64_t true_end = end();
    d_samples.resize(d_samples.size() + d_lookahead + d_layout->symbol_len);
    search();
    d_counts.crc_failures += d_waiting.size();
    restart(true_end);
}

std::vector<packet> deframer::take_packets() { return std::exchange(d_packets, {}); }

std::int64_t deframer::oldest() const
{
    std::int64_t position = d_searched - d_history;
    for (const waiting_frame& frame : d_waiting)
        position = std::min({ position, frame.start.position, frame.start.fine.origin });
    return std::max(position, d_first);
}

void deframer::search()
{
    if (const std::int64_t spare = end() - d_lookahead - d_searched; spare >= 0) {
        const int places = spare / d_search.step() + 1;
        const std::int64_t first =
            std::exchange(d_searched, d_searched + places * d_search.step());
        for (const trigger& candidate : d_search.scan(view(), first, places)) {
            finish_frames(candidate.position + d_lookahead);
            open_frame(candidate);
        }
    }
    finish_frames(end());
}

void deframer::open_frame(const trigger& candidate)
{
    const auto frame = d_acquisition.test(view(), candidate);
    if (!frame || (d_last_opened &&
                   std::abs(frame->position - *d_last_opened) <= d_layout->fft_len / 2))
        return; // not a frame, or the last one again by another path
    ++d_counts.frames_seen;
    preamble start = d_demodulator.measure(view(), *frame);
    const auto header = d_demodulator.read_header(view(), start);
    if (!header) {
        ++d_counts.header_failures;
        return;
    }
    d_last_opened = frame->position;
    if (d_waiting.size() == max_waiting) {
        ++d_counts.crc_failures;
        // The oldest may be a long frame with false headers in it, and the newest a good
        // one after cut-off frames.
        d_waiting.erase(d_waiting.begin() + 1);
    }
    const std::int64_t frame_end = d_demodulator.nominal_end(start, *header);
    d_waiting.push_back({ std::move(start), *header, frame_end, false });
}

void deframer::finish_frames(std::int64_t until)
{
    const auto by_end = [](const auto& a, const auto& b) { return a.end < b.end; };
    for (;;) {
        const auto next = std::min_element(d_waiting.begin(), d_waiting.end(), by_end);
        if (next == d_waiting.end() || next->end > until)
            return;
        waiting_frame& frame = *next;
        auto result = d_demodulator.read_payload(view(),
                                                 frame.start,
                                                 frame.header,
                                                 frame.end,
                                                 frame.extended ? nullptr : d_equalized);
        if (result.intact) {
            d_packets.push_back(std::move(*result.intact));
        } else if (result.end_wanted > frame.end && !frame.extended) {
            // A slow clock stretched the frame: try again when the rest is here.
            frame.end = result.end_wanted + 1;
            frame.extended = true;
            continue;
        } else {
            ++d_counts.crc_failures;
        }
        d_waiting.erase(next);
    }
}

} // namespace gr::ofdm_im
