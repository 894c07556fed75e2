// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receive/packet_sequence.h"

#include "frame/header.h"

#include <algorithm>
#include <cmath>

namespace gr::ofdm_im {
namespace {

//! Packets that a short outage costs, and that are kept to know a repeat by.
constexpr int few = 16;
//! A hole longer than this hardly ever ends just on the first few numbers.
constexpr int long_hole = 256;
//! A sequence that has been silent for so many packets of another has ended.
constexpr int longest_silence = 64;

int skipped_between(int expected, int number)
{
    return (number - expected + packet_numbers) % packet_numbers;
}

} // namespace

bool packet_sequence::is_repeat(const packet& p) const
{
    return std::any_of(d_recent.begin(), d_recent.end(), [&](const auto& recent) {
        return recent.first == p.number && recent.second == p.payload;
    });
}

bool packet_sequence::air_time_fits(const packet& p, int skipped) const
{
    const double expected = d_spacing * (skipped + 1);
    return d_position && std::abs(p.position - *d_position - expected) < 0.1 * expected;
}

packet_sequence::verdict packet_sequence::judge(const packet& p) const
{
    const int skipped = skipped_between(d_next, p.number);
    if (d_other) {
        const int of_other = skipped_between(d_other->next, p.number);
        if (of_other < std::min(skipped, few) && !air_time_fits(p, skipped))
            return { event::other_sender, of_other, d_other->lost };
    }
    if (p.number >= d_next || air_time_fits(p, skipped))
        return { event::next, skipped };
    if (p.number < few && skipped > long_hole)
        return { event::restart, p.number };
    if (skipped >= packet_numbers / 2)
        return { event::step_back, 0 };
    return { event::next, skipped };
}

packet_sequence::verdict packet_sequence::add(const packet& p)
{
    const verdict result = judge(p);
    if (d_other && ++d_other->age > longest_silence)
        d_other.reset();
    if (d_position && (result.what != event::next || result.lost >= few))
        d_other = { d_next, result.what == event::other_sender ? 0 : result.lost, 0 };

    if (d_position && expects(p.number) && p.position > *d_position) {
        const double spacing = p.position - *d_position;
        d_spacing = d_spacing == 0 ? spacing : d_spacing + (spacing - d_spacing) / few;
    }
    d_position = p.position;
    d_next = (p.number + 1) % packet_numbers;
    if (result.what == event::restart) // the same bytes may well come again
        d_recent.clear();
    if (d_recent.size() == few)
        d_recent.pop_front();
    d_recent.emplace_back(p.number, p.payload);
    return result;
}

} // namespace gr::ofdm_im
