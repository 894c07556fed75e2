// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Two tools that the receiver's estimators share.

#include <cmath>

namespace gr::ofdm_im {

//! The mean of \p count powers of noise passes this multiple of its expectation with a
//! chance of about exp(-surprise).
inline double noise_ceiling(double count, double surprise)
{
    return 1 + std::sqrt(2 * surprise / count) + 2 * surprise / (3 * count);
}

//! Where \p score peaks within \p reach of \p centre: on a grid, and then by halving its
//! \p step down to \p finest.
template <class Score>
double find_peak(double centre, double reach, double step, double finest, Score score)
{
    double best = centre, most = score(centre);
    const auto try_around = [&](double middle, double distance) {
        for (const double place : { middle - distance, middle + distance })
            if (const double value = score(place); value > most) {
                most = value;
                best = place;
            }
    };
    for (double distance = step; distance <= reach; distance += step)
        try_around(centre, distance);
    while ((step /= 2) >= finest)
        try_around(best, step);
    return best;
}

} // namespace gr::ofdm_im
