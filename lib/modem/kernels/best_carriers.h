// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Picks the k carriers of highest gain, legal pattern or not. On a tie the lower carrier
// wins, and NaN is the lowest gain. The arrays need the slack of a scratch array.

#include "support/bits.h"

namespace gr::ofdm_im {

//! For one subblock. Writes every word of \p pattern.
void take_best(const float* gains, int n, int k, word* pattern);

//! For \p count subblocks, from the plane \p on of their positive gains. It is quickest
//! when about k are positive.
void take_best_of_each(
    const float* gains, const uint8_t* on, int n, int k, size_t count, word* patterns);

} // namespace gr::ofdm_im
