// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Each function looks for one fault in a frame that has failed. If it finds one, it
// improves the reader's repairs and returns true. Wrong decisions hide part of a fault,
// so a call after the next pass finds more.

#include "receiver/repair/replay.h"
#include "receiver/track/gain_tracker.h"

namespace gr::ofdm_im {

//! Tries the three below. \p antenna is as the pass that failed left it.
bool find_faults(const replay& frame, const gain_tracker& antenna);

//! One step in the level, of 0.4 to 20 dB, anywhere in the frame. \p snr is a carrier's.
bool find_level_step(const replay& frame, float snr);

//! The receiver's I/Q image, up to -10 dB.
bool find_image(const replay& frame);

//! A steady tone near this place of the span, too weak for the front end, or left by it.
bool find_tone(const replay& frame, int place);

} // namespace gr::ofdm_im
