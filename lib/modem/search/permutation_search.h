// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/kernels/kernels.h"

#include <array>

namespace gr::ofdm_im {

//! Carrier c takes the mode in entry c.
using permutation = std::array<int, max_modes>;

/*!
 * Finds the permutation of \p n modes whose gains sum highest, among those up to \p last
 * in lexicographic order. \p gains has a row for each mode. It does so for the \p count
 * subblocks that start at the carriers \p firsts, into the same places of \p orders.
 */
void best_legal_permutations(rows<float> gains,
                             int n,
                             const permutation& last,
                             const size_t* firsts,
                             size_t count,
                             int* orders);

} // namespace gr::ofdm_im
