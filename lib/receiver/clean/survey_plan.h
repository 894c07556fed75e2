// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

namespace gr::ofdm_im {

/*!
 * Decides at the end of each period of the stream whether the front end should survey it.
 *
 * A stream whose frames all arrive gets no survey. Trouble gets a few at once. After
 * that, and in silence, one period in 32 gets one, unless the surveys bring packets.
 */
class survey_plan
{
public:
    void note_packet() { d_packets = true; }

    //! A frame failed, or something like a preamble was none, at this position.
    void note_trouble(std::int64_t position)
    {
        d_trouble = std::min(position, d_trouble.value_or(position));
    }

    //! The first of this period.
    std::optional<std::int64_t> trouble() const { return d_trouble; }

    //! That trouble, if it will get a survey at the end of the period.
    std::optional<std::int64_t> to_be_surveyed() const
    {
        return d_credit + 1 >= cost ? d_trouble : std::nullopt;
    }

    //! Ends a period. A front end that is \p active looks whether it is still needed.
    bool due(bool active, bool last)
    {
        d_credit = std::min(d_credit + 1, most);
        const bool packets = std::exchange(d_packets, false),
                   trouble = std::exchange(d_trouble, std::nullopt).has_value();
        const bool wanted = trouble ? d_credit >= cost || last
                                    : d_credit == most && (!packets || (active && !last));
        d_credit -= wanted ? cost : 0;
        return wanted;
    }

    //! The survey and the second search are over, and their trouble is not news.
    void done()
    {
        d_credit += std::exchange(d_packets, false) ? cost : 0;
        d_trouble.reset();
    }

private:
    static constexpr int cost = 32, most = 4 * cost;
    int d_credit = most;
    bool d_packets = false;
    std::optional<std::int64_t> d_trouble;
};

} // namespace gr::ofdm_im
