// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Between the amplitudes of a run of axes and the patterns of a shaper's stages. \p open
// marks the axes that no stage has taken yet, and both calls unmark those that theirs
// takes. All arrays need the slack of a scratch array.

#include "support/bits.h"

namespace gr::ofdm_im {

//! Writes a bit for each open axis: whether it has \p amplitude. Returns how many have.
int find_pattern(
    const uint8_t* amplitudes, int axes, uint8_t amplitude, word* open, word* pattern);

//! The reverse.
void place_pattern(
    const word* pattern, int axes, uint8_t amplitude, word* open, uint8_t* amplitudes);

} // namespace gr::ofdm_im
