// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "meter/counts.h"
#include "meter/plan.h"
#include "receiver/frame_log.h"

namespace gr::ofdm_im {

//! One frame, beside what was sent under its number.
struct checked_frame {
    std::int64_t position;
    int number;
    point_counts counts;
    //! Whether its first symbols are more like what was sent than like other data.
    bool starts_alike;
    //! The same for its last symbol, which must not be much noisier either.
    bool ends_alike;
};

//! Counts a frame's errors as the lab does, and measures its SNR by the known data.
class frame_check
{
public:
    explicit frame_check(const meter_plan& plan) : d_plan(plan), d_kinds(plan.format()) {}

    //! The frame has been read once, and its header agrees with the plan.
    checked_frame operator()(const frame_report& frame);

private:
    const meter_plan d_plan;
    frame_catalog d_kinds;
};

} // namespace gr::ofdm_im
