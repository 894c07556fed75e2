// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>

namespace gr::ofdm_im {

//! A ratio of powers, which stays finite and above 0.
inline double from_db(double db)
{
    return std::pow(10, std::clamp(db, -100.0, 100.0) / 10);
}

} // namespace gr::ofdm_im
