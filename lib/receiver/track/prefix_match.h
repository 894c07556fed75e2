// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A symbol's cyclic prefix is a copy of its end. Over a whole frame, that shows the CFO
// and the timing, with no pilots, no decisions and no knowledge of the channel.

#include "frame/frame_layout.h"
#include "receiver/signal/symbol_reader.h"

namespace gr::ofdm_im {

//! A frame of so many symbols from sync word 1 on. No sample is read from \p limit on.
struct frame_samples {
    const frame_layout& layout;
    sample_view samples;
    const tuning& start;
    int symbols;
    std::int64_t limit;
};

//! A correction to a start's tuning. The sync words saw the fading at only one moment. It
//! may have been rotating the phase then, or hiding a path.
struct prefix_tuning {
    double cfo_carriers = 0;
    int samples = 0;
    //! The paths that stand out of the noise lie within so many samples of the middle of
    //! the prefix, once the window has moved.
    double reach = INFINITY;
};
prefix_tuning retune_by_prefixes(const frame_samples& frame);

//! From this symbol on, the frame comes so many samples later.
struct timing_jump {
    int symbol = 0, samples = 0;
};
//! Finds where samples were lost or added, fewer than the prefix, to within a few.
timing_jump find_timing_jump(const frame_samples& frame);

} // namespace gr::ofdm_im
