// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/sync/frame_finder.h"

#include <algorithm>

namespace gr::ofdm_im {

frame_finder::frame_finder(const frame_layout& layout, int antennas)
    : d_layout(layout), d_reach(antennas > 1 ? antenna_mix::reach : 0),
      d_blankers(antennas, click_blanker(layout)), d_search(layout, antennas),
      d_acquisition(layout, antennas)
{
}

int frame_finder::history() const
{
    return std::max(d_search.history(), d_acquisition.history()) +
           (d_reach ? direction_nuller::history : click_blanker::margin);
}

int frame_finder::lookahead() const
{
    return (2 + d_layout.header_symbols) * d_layout.symbol_len + d_layout.fft_len / 2 +
           d_reach;
}

std::vector<trigger> frame_finder::scan(const antenna_views& samples,
                                        std::int64_t first,
                                        int count,
                                        std::int64_t weak_from)
{
    const std::int64_t from = first - d_search.history(),
                       end = first + (count - 1) * step() + 2 * d_layout.symbol_len;
    d_blanked.clear();
    for (size_t a = 0; a < samples.size(); ++a)
        d_blanked.push_back(
            d_blankers[a].blanked(samples[a], from - d_reach, end + d_reach));
    return d_search.scan(d_reach ? d_nuller.nulled(samples, d_blanked, from, end)
                                 : d_blanked,
                         first,
                         count,
                         weak_from);
}

acquisition::outcome
frame_finder::test(const antenna_views& samples, const trigger& candidate, bool thorough)
{
    if (candidate.faint && !thorough)
        return {};
    if (d_reach && d_nuller.mix_at(candidate.position).cancels)
        return test_nulled(candidate);
    acquisition::outcome result = d_acquisition.test(d_blanked, candidate, thorough);
    if (!result.better)
        return result;
    result.frame = d_acquisition.test(samples, *result.better, true).frame;
    if (result.frame && !d_acquisition.is_in_reach(*result.frame, candidate))
        result.frame.reset();
    return result;
}

// The sync words must have one mix throughout. The frame keeps only its delays: it shows
// better itself what is worth cancelling.
acquisition::outcome frame_finder::test_nulled(const trigger& candidate)
{
    const antenna_mix& mix = d_nuller.mix_at(candidate.position);
    const int length = 2 * d_layout.symbol_len;
    acquisition::outcome result = d_acquisition.test(
        mix.apply(d_blanked, candidate.position, candidate.position + length, d_mixed),
        candidate,
        false);
    if (result.frame) {
        result.frame->mix.delays = mix.delays;
        for (tuning& each : result.frame->coarse)
            each.set_level(
                d_blanked[each.input].at(candidate.position), length, d_layout.fft_len);
    }
    return result;
}

std::optional<sighting> frame_finder::find_beside(double radians,
                                                  const antenna_views& samples,
                                                  std::int64_t first,
                                                  int count)
{
    for (const trigger& hidden : d_search.scan_beside(radians, samples, first, count))
        if (const auto found = d_acquisition.test(samples, hidden, false).frame)
            return found;
    return std::nullopt;
}

} // namespace gr::ofdm_im
