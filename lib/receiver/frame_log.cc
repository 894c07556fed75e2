// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_log.h"

#include <algorithm>
#include <string_view>
#include <utility>

namespace gr::ofdm_im {
namespace {

using verdict = frame_report::verdict;

//! An antenna whose SNR is this far below the best one's had an interferer, or hardly any
//! of the frame.
constexpr double unheard_db = 6;
//! A radio that has lost a buffer of one channel leaves it late by up to so many samples.
constexpr int longest_lag = 1 << 16;

void count(const frame_report& frame, frame_log::counters& counts)
{
    ++counts.frames_seen;
    counts.last_snr_db = frame.header_snr_db;
    if (frame.outcome() == verdict::intact) {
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

unsigned heard_on(const packet& frame)
{
    const std::vector<double>& each = frame.antenna_snr_db;
    const double best = *std::max_element(each.begin(), each.end());
    unsigned antennas = 0;
    for (size_t a = 0; a < each.size(); ++a)
        antennas |= !(each[a] < best - unheard_db) << a;
    return antennas;
}

frame_log::frame_log(int rx_antennas) : d_longest_lag(rx_antennas > 1 ? longest_lag : 0)
{
}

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

// An echo, or an antenna that is out of step, brings a frame twice. A sender's own repeat
// comes after the first has ended, and on the same antennas.
void frame_log::deliver(std::int64_t position)
{
    frame_report& frame = open_at(position);
    const packet& contents = frame.contents;
    const std::string_view bytes(reinterpret_cast<const char*>(contents.payload.data()),
                                 contents.payload.size());
    const delivery fresh{ position,
                          position + frame.samples,
                          contents.number,
                          std::hash<std::string_view>()(bytes),
                          heard_on(contents) };
    while (!d_delivered.empty() && d_delivered[0].end + d_longest_lag < position)
        d_delivered.pop_front();
    const auto is_same = [&](const delivery& old) {
        return old.number == fresh.number && old.hash == fresh.hash &&
               (2 * std::abs(old.position - position) < frame.samples ||
                !(old.antennas & fresh.antennas));
    };
    if (std::any_of(d_delivered.begin(), d_delivered.end(), is_same)) {
        d_recent.erase(
            std::find_if(d_recent.begin(), d_recent.end(), [&](const frame_report& each) {
                return &each == &frame;
            }));
        return;
    }
    d_delivered.push_back(fresh);
    frame.result = verdict::intact;
    if (d_at_once)
        give(frame);
}

void frame_log::give(frame_report& frame)
{
    d_packets.push_back(d_keeps || d_at_once ? frame.contents
                                             : std::move(frame.contents));
}

bool frame_log::is_past(std::int64_t position, int distance) const
{
    if (position - distance <= d_last_final)
        return true;
    for (auto frame = d_recent.rbegin();
         frame != d_recent.rend() && frame->position >= position - distance;
         ++frame)
        if (frame->result == verdict::intact && frame->position <= position + distance)
            return true;
    return false;
}

std::optional<std::int64_t> frame_log::first_cut_by(std::int64_t end, int least) const
{
    std::optional<std::int64_t> first;
    for (auto frame = d_recent.rbegin();
         frame != d_recent.rend() && frame->result != verdict::intact;
         ++frame)
        if (frame->result == verdict::open ||
            frame->position + (frame->samples ? frame->samples : least) > end)
            first = frame->position;
    return first;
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
        frame_report& frame = d_recent.front();
        d_last_final = frame.position;
        count(frame, d_settled);
        if (frame.outcome() == verdict::intact && !d_at_once)
            give(frame);
        if (d_keeps)
            d_final.push_back(std::move(frame));
    }
}

void frame_log::release_before(std::int64_t position)
{
    const auto last =
        std::find_if(d_recent.rbegin(), d_recent.rend(), [&](const frame_report& frame) {
            return frame.position < position && frame.result == verdict::intact;
        });
    if (last != d_recent.rend())
        settle_before(last->position + 1);
}

void frame_log::restart()
{
    withdraw_from(INT64_MAX);
    settle_before(INT64_MAX);
    d_last_final = INT64_MIN;
    d_delivered.clear();
}

std::vector<packet> frame_log::take_packets() { return std::exchange(d_packets, {}); }

frame_log::counters frame_log::counts() const
{
    counters all = d_settled;
    for (const frame_report& frame : d_recent)
        count(frame, all);
    return all;
}

std::vector<frame_report> frame_log::take_reports() { return std::exchange(d_final, {}); }

} // namespace gr::ofdm_im
