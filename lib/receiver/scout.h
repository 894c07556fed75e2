// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/demodulator.h"
#include "receiver/sync/frame_finder.h"

#include <functional>

namespace gr::ofdm_im {

//! Finds the frames in a stretch of samples and makes their first tries, and nothing
//! more.
class scout
{
public:
    scout(const frame_catalog& kinds, const receiver_settings& settings);

    struct task {
        antenna_views samples;
        std::int64_t first, last; //!< where its frames may start
        std::int64_t end;         //!< of the samples
        std::int64_t grid;        //!< any position where a trigger may lie
        demodulator::shared_state state;
    };

    //! It is called in order of position. A call promises that no more frames will be
    //! found before that position, and gives the frame that was tried there, if any. The
    //! scout stops if it returns false.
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
