// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The five kernels of the "linear" selector. All give the paper's mapping, and choice.cc
// says which runs when.

#include "index/selectors.h"

namespace gr::ofdm_im {

//! Up to 64 carriers, on one machine word.
selector::sptr make_linear_word(int n, int k);
//! More, in exact integers.
selector::sptr make_linear_exact(int n, int k);
//! Its work grows with the carriers that are on, or off, and not with n.
selector::sptr make_linear_sparse(int n, int k);

//! Takes a batch with a subblock in each lane, up to lane_plan::max_n carriers. The rest
//! goes to \p exact.
selector::sptr with_lanes(selector::sptr exact);
//! Takes one large subblock with its digits across the lanes. What rounding leaves open
//! goes to \p exact.
selector::sptr with_long_fractions(selector::sptr exact);

} // namespace gr::ofdm_im
