// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

#include <algorithm>
#include <numeric>

namespace gr::ofdm_im {

//! A step that visits each of \p places once, and leaves any run of steps evenly spread.
inline size_t golden_stride(size_t places)
{
    size_t stride = std::max<size_t>(1, places * 382 / 1000);
    while (std::gcd(stride, places) != 1)
        ++stride;
    return stride;
}

} // namespace gr::ofdm_im
