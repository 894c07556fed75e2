// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/demodulator.h"
#include "receiver/sync/frame_finder.h"

#include <functional>

namespace gr::ofdm_im {

//! Gives the frames in a stretch of samples their first tries, and does nothing more.
class scout
{
public:
    scout(const frame_catalog& kinds, const receiver_settings& settings);

    struct task {
        antenna_views samples;
        std::int64_t first, last; //!< where its frames may start
        std::int64_t end;         //!< of the samples
        std::int64_t grid;        //!< any place for a trigger
        demodulator::habits habits;
    };

    //! Calls report(position, frame) in order: it will find no more frames before that
    //! position, and has tried the frame, if there is one. It stops if that gives false.
    using reporter = std::function<bool(std::int64_t, pending_frame*)>;
    void run(const task& stretch, const reporter& report);

private:
    std::shared_ptr<const frame_layout> d_layout;
    frame_finder d_finder;
    work_budget d_budget;
    demodulator d_demodulator;
    std::vector<std::vector<gr_complex>> d_samples; //!< of each antenna
};

} // namespace gr::ofdm_im
