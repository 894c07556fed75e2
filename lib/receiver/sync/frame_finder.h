// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/sync/acquisition.h"
#include "receiver/sync/click_blanker.h"
#include "receiver/sync/direction_nuller.h"

namespace gr::ofdm_im {

//! Takes a stream through the steps that find a frame's start, on all antennas together.
class frame_finder
{
public:
    frame_finder(const frame_layout& layout, int antennas);

    //! Triggers lie on multiples of this.
    int step() const { return d_search.step(); }
    //! It reads so many samples before a trigger.
    int history() const;
    //! How many samples it needs after a trigger, up to the end of the frame's header.
    int lookahead() const;

    //! As preamble_search::scan(). With \p nulls, it cancels the signal that the antennas
    //! share.
    std::vector<trigger>
    scan(const antenna_views& samples, std::int64_t first, int count, bool nulls = true);

    //! Tests a trigger of the last scan(), which must have had the same \p samples.
    acquisition::outcome
    test(const antenna_views& samples, const trigger& candidate, bool thorough);

    //! As preamble_search::scan_beside(), but it tests the triggers.
    std::optional<sighting> find_beside(double radians,
                                        const antenna_views& samples,
                                        std::int64_t first,
                                        int count);

    //! The frame within half an FFT of \p position, as a receiver with only that \p input
    //! would find it. An antenna that is out of step or off frequency spoils the sum.
    std::optional<sighting>
    find_alone(const antenna_views& samples, int input, std::int64_t position);

private:
    acquisition::outcome
    test_plain(const antenna_views& samples, const trigger& candidate, bool thorough);
    acquisition::outcome test_nulled(const trigger& candidate);

    const frame_layout& d_layout;
    const int d_reach; //!< of the delays between antennas
    std::vector<click_blanker> d_blankers;
    direction_nuller d_nuller;
    preamble_search d_search;
    acquisition d_acquisition;
    bool d_nulls = false; //!< in the last scan
    antenna_views d_blanked;
    std::vector<gr_complex> d_mixed;
    std::unique_ptr<frame_finder> d_alone; //!< for one antenna of several
};

} // namespace gr::ofdm_im
