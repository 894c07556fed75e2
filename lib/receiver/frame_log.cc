// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_log.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

using verdict = frame_report::verdict;

void count(const frame_report& frame, frame_log::counters& counts)
{
    ++counts.frames_seen;
    counts.last_snr_db = frame.header_snr_db;
    if (frame.result == verdict::intact) {
        ++counts.intact;
        counts.bad_headers = counts.bad_payloads = {};
    } else if (frame.result != verdict::open) {
        const bool in_header = frame.result == verdict::bad_header;
        ++(in_header ? counts.header_failures : counts.crc_failures);
        frame_log::failure_run& run =
            in_header ? counts.bad_headers : counts.bad_payloads;
        run = { run.frames + 1, run.sum_of_snr_db + frame.header_snr_db, frame.kind };
    }
}

} // namespace

frame_report& frame_log::add(std::int64_t position, int distance)
{
    if (!d_recent.empty() && d_recent.back().result == verdict::bad_header &&
        std::abs(d_recent.back().position - position) <= distance)
        d_recent.pop_back();
    auto after = d_recent.end();
    while (after != d_recent.begin() && (after - 1)->position > position)
        --after;
    frame_report& frame = *d_recent.emplace(after);
    frame.position = position;
    return frame;
}

frame_report& frame_log::open_at(std::int64_t position)
{
    return *std::find_if(
        d_recent.rbegin(), d_recent.rend(), [&](const frame_report& frame) {
            return frame.position == position && frame.result == verdict::open;
        });
}

bool frame_log::has_intact_near(std::int64_t position, int distance) const
{
    for (auto frame = d_recent.rbegin();
         frame != d_recent.rend() && frame->position >= position - distance;
         ++frame)
        if (frame->result == verdict::intact && frame->position <= position + distance)
            return true;
    return false;
}

void frame_log::withdraw_from(std::int64_t position)
{
    const auto withdrawn = [&](const frame_report& frame) {
        return frame.result == verdict::open ||
               (frame.result != verdict::intact && frame.position >= position);
    };
    d_recent.erase(std::remove_if(d_recent.begin(), d_recent.end(), withdrawn),
                   d_recent.end());
}

void frame_log::settle_before(std::int64_t position)
{
    for (; !d_recent.empty() && d_recent.front().position < position &&
           d_recent.front().result != verdict::open;
         d_recent.pop_front()) {
        count(d_recent.front(), d_settled);
        if (d_keeps)
            d_final.push_back(std::move(d_recent.front()));
    }
}

frame_log::counters frame_log::counts() const
{
    counters all = d_settled;
    for (const frame_report& frame : d_recent)
        count(frame, all);
    return all;
}

std::vector<frame_report> frame_log::take_reports() { return std::exchange(d_final, {}); }

} // namespace gr::ofdm_im
