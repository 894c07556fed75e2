// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

namespace gr::ofdm_im {

/*!
 * Decides when to scan the stream for interference. Such a scan is a *survey*, and it may
 * come at the end of each period of the stream.
 *
 * A stream whose frames all arrive gets no survey. When frames begin to fail, the next
 * few periods each get one. After those, and in silence, only one period in 32 gets one,
 * unless the surveys recover packets.
 */
class survey_plan
{
public:
    void note_packet() { d_packets = true; }

    //! A frame came from the cleaned samples, so the front end is still needed.
    void note_use_of_cleaning() { d_cleaning_used = true; }

    //! A frame failed at this position, or a strong trigger there was no frame.
    void note_trouble(std::int64_t position)
    {
        d_trouble = std::min(position, d_trouble.value_or(position));
    }

    void forget_trouble() { d_trouble.reset(); }

    //! The position of the first trouble in this period.
    std::optional<std::int64_t> trouble() const { return d_trouble; }

    //! The same, but only if a survey will follow at the end of the period.
    std::optional<std::int64_t> to_be_surveyed() const
    {
        return d_credit + 1 >= cost ? d_trouble : std::nullopt;
    }

    //! Ends a period, and returns whether a survey is due. An \p active front end gets
    //! one to check that it is still needed.
    bool due(bool active, bool last)
    {
        d_credit = std::min(d_credit + 1, most);
        const bool packets = std::exchange(d_packets, false),
                   used = std::exchange(d_cleaning_used, false),
                   trouble = std::exchange(d_trouble, std::nullopt).has_value();
        const bool wanted =
            trouble ? d_credit >= cost || last
                    : d_credit == most && (!packets || (active && !used && !last));
        d_credit -= wanted ? cost : 0;
        return wanted;
    }

    /*!
     * Call it after the survey and the second search. Frames that failed in those ask for
     * no new survey. \p work is what both took for each sample, in units of a good
     * frame's. A costly survey counts as several. One that the budget \p paid for, and
     * that recovered packets, counts as none.
     */
    void done(double work, bool paid)
    {
        d_credit +=
            cost - (paid && d_packets ? 0 : int(cost * std::max(1.0, work / usual_work)));
        d_packets = false;
        d_trouble.reset();
    }

private:
    static constexpr int cost = 32, most = 4 * cost;
    //! So surveys add under half a unit of work to each sample of the stream.
    static constexpr double usual_work = 7;
    int d_credit = most;
    bool d_packets = false, d_cleaning_used = false;
    std::optional<std::int64_t> d_trouble;
};

} // namespace gr::ofdm_im
