// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

namespace gr::ofdm_im {

//! Cuts an axis into overlapping pieces of one length. A fit is worst at its ends, so
//! only each piece's core is used.
struct tiling {
    tiling() = default;
    tiling(int total, int longest, int overlap)
        : total(total),
          count(total > longest ? divide_up(total - overlap, longest - overlap) : 1),
          length(divide_up(total + (count - 1) * overlap, count))
    {
    }

    int start(int piece) const
    {
        return piece ? piece * (total - length) / (count - 1) : 0;
    }
    //! The core ends where the next one's starts.
    int core_start(int piece) const
    {
        return piece == 0       ? 0
               : piece == count ? total
                                : (start(piece - 1) + length + start(piece)) / 2;
    }

    int total = 0, count = 0, length = 0;
};

} // namespace gr::ofdm_im
