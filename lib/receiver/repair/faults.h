// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Each function looks for one fault in a frame. If it finds one, it improves the reader's
// repairs and returns true. Wrong decisions hide part of a fault, so a call after the
// next pass finds more.

#include "receiver/repair/replay.h"
#include "receiver/track/gain_tracker.h"

namespace gr::ofdm_im {

//! Tries the three below. \p antenna is as the pass that failed left it.
bool find_faults(const replay& frame, const gain_tracker& antenna, double work_limit);

//! One step in the level, of 0.4 to 20 dB, anywhere in the frame. \p snr is a carrier's.
bool find_level_step(const replay& frame, float snr);

//! The receiver's I/Q image, up to -10 dB.
bool find_image(const replay& frame);

//! Up to three steady tones near these places of the span, too weak for the front end, or
//! left by it. It tries no further place once work::done has passed \p work_limit.
bool find_tones(const replay& frame, const std::vector<int>& places, double work_limit);

} // namespace gr::ofdm_im
