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
 * those, and in silence, one period in 32 gets one, unless the surveys bring packets.
 */
class survey_plan
{
public:
    void note_packet() { d_packets = true; }

    //! A frame came from the cleaned samples, so the front end is still needed.
    void note_use_of_cleaning() { d_cleaning_used = true; }

    //! A frame failed, or something like a preamble was none, at this position.
    void note_trouble(std::int64_t position)
    {
        d_trouble = std::min(position, d_trouble.value_or(position));
    }

    void forget_trouble() { d_trouble.reset(); }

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
                   used = std::exchange(d_cleaning_used, false),
                   trouble = std::exchange(d_trouble, std::nullopt).has_value();
        const bool wanted =
            trouble ? d_credit >= cost || last
                    : d_credit == most && (!packets || (active && !used && !last));
        d_credit -= wanted ? cost : 0;
        return wanted;
    }

    /*!
     * The survey and the second search are over, and their trouble is not news. \p work
     * was theirs, in good samples for each one surveyed: a large one counts as several. A
     * \p paid one that brought packets counts as none.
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
