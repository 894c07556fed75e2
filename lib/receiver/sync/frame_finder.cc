// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/sync/frame_finder.h"

#include <algorithm>

namespace gr::ofdm_im {

frame_finder::frame_finder(const frame_layout& layout, int antennas)
    : d_layout(layout), d_reach(antennas > 1 ? antenna_mix::reach : 0),
      d_blankers(antennas, click_blanker(layout)), d_search(layout, antennas),
      d_acquisition(layout, antennas),
      d_alone(antennas > 1 ? std::make_unique<frame_finder>(layout, 1) : nullptr)
{
}

int frame_finder::history() const
{
    return std::max(d_search.history(), d_acquisition.history()) +
           (d_reach ? direction_nuller::history + d_layout.fft_len
                    : click_blanker::margin);
}

int frame_finder::lookahead() const
{
    return (2 + d_layout.header_symbols) * d_layout.symbol_len + d_layout.fft_len / 2 +
           (d_reach ? d_reach + d_layout.fft_len / 2 : 0);
}

std::vector<trigger> frame_finder::scan(const antenna_views& samples,
                                        std::int64_t first,
                                        int count,
                                        bool nulls)
{
    // Work in whole vectors on a fixed grid. Otherwise the nuller's rounding would depend
    // on how the stream is cut.
    constexpr std::int64_t grid = 16;
    const std::int64_t from = (first - d_search.history()) & -grid,
                       end = (first + (count - 1) * step() + 2 * d_layout.symbol_len +
                              grid - 1) &
                             -grid;
    d_blanked.clear();
    for (size_t a = 0; a < samples.size(); ++a)
        d_blanked.push_back(
            d_blankers[a].blanked(samples[a], from - d_reach, end + d_reach));
    d_nulls = nulls && d_reach;
    if (!d_nulls)
        return d_search.scan(d_blanked, first, count);
    const antenna_views nulled = d_nuller.nulled(samples, d_blanked, from, end);
    // The cancelled signal may have been a frame, so each antenna is also searched as it
    // is.
    antenna_views others;
    if (nulled[1].data != d_blanked[1].data)
        others.assign(d_blanked.begin() + 1, d_blanked.end());
    return d_search.scan(nulled, first, count, others);
}

acquisition::outcome
frame_finder::test(const antenna_views& samples, const trigger& candidate, bool thorough)
{
    if (candidate.faint && !thorough)
        return {};
    acquisition::outcome result = d_nulls && d_nuller.mix_at(candidate.position).cancels
                                      ? test_nulled(candidate)
                                      : test_plain(samples, candidate, thorough);
    const bool is_likely = candidate.strong || (thorough && !candidate.faint);
    for (size_t a = 0; d_alone && is_likely && !result.frame && a < samples.size(); ++a)
        result.frame = find_alone(samples, a, candidate.position);
    if (result.frame)
        result.frame->trigger = candidate.position;
    return result;
}

std::optional<sighting>
frame_finder::find_alone(const antenna_views& samples, int input, std::int64_t position)
{
    const antenna_views own{ samples[input] };
    const int reach = d_layout.fft_len / 2;
    for (const trigger& candidate :
         d_alone->scan(own, position - reach, 2 * reach / step() + 1))
        if (std::optional<sighting> found = d_alone->test(own, candidate, true).frame) {
            found->coarse[0].input = input;
            return found;
        }
    return std::nullopt;
}

acquisition::outcome frame_finder::test_plain(const antenna_views& samples,
                                              const trigger& candidate,
                                              bool thorough)
{
    // Inside a frame there are many weak triggers. One antenna is enough to tell whether
    // the payload caused one.
    trigger tested = candidate;
    const float best = *std::max_element(tested.shares.begin(), tested.shares.end());
    for (float& share : tested.shares)
        share *= thorough || candidate.strong || share == best;
    acquisition::outcome result = d_acquisition.test(d_blanked, tested, thorough);
    if (!result.better)
        return result;
    result.frame = d_acquisition.test(samples, *result.better, true).frame;
    if (result.frame && !d_acquisition.is_in_reach(*result.frame, candidate))
        result.frame.reset();
    return result;
}

// Both sync words must go through the same mix. The sighting keeps only the mix's delays,
// since the frame's own sync words show better what is worth cancelling.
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
        if (auto found = d_acquisition.test(samples, hidden, false).frame) {
            found->trigger = hidden.position;
            return found;
        }
    return std::nullopt;
}

} // namespace gr::ofdm_im
