// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// From soft values in floats to those that the LDPC decoder takes.

#include "support/bits.h"

#include <vector>

namespace gr::ofdm_im {

//! A soft value in the decoder's steps, where negative means 1.
using ldpc_level = std::int8_t;
//! That of a bit which is known to be 0. Two checks can outvote it.
constexpr ldpc_level surest_level = 80;

//! The values that are not 0, and less than \p limit in size.
int count_below(const float* soft, int count, float limit);

//! For 16 values or more. NaN counts as 0.
void quantise(const float* soft, size_t count, ldpc_level* levels, float scale = 1);

/*!
 * The same for up to four runs of \p count values, which start so far into \p soft. Each
 * word gets a level from each run, so that one load gathers them all. The count is in
 * whole vectors.
 */
void quantise_runs(const float* soft,
                   const std::vector<size_t>& runs,
                   size_t count,
                   std::uint32_t* words);

//! Takes the words at \p count places, and writes their levels run after run. \p levels
//! needs the slack of a scratch array.
void gather_runs(const std::uint32_t* words,
                 const std::uint32_t* places,
                 size_t count,
                 size_t runs,
                 ldpc_level* levels);

} // namespace gr::ofdm_im
