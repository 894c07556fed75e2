// SPDX-License-Identifier: GPL-3.0-or-later
// Which kernel of the "linear" selector runs when. The limits are where their times
// cross.

#include "index/linear/kernels.h"
#include "index/linear/lane_plan.h"

#include <algorithm>

namespace gr::ofdm_im {

selector::sptr make_linear(int n, int k)
{
    // Jumping from one active carrier to the next beats the walk when they are far apart,
    // and even a walk in every lane when they are very far apart.
    const long few = std::min(k, n - k);
    const bool sparse = few * few <= 4 * n && few * 12 <= n,
               very_sparse = sparse && few * 128 < n;
    const selector::sptr single = n <= 64  ? make_linear_word(n, k)
                                  : sparse ? make_linear_sparse(n, k)
                                           : with_long_fractions(make_linear_exact(n, k));
    return n > lane_plan::max_n || (n > 64 && very_sparse) ? single : with_lanes(single);
}

} // namespace gr::ofdm_im
