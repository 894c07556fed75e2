// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <algorithm>
#include <cmath>

namespace gr::ofdm_im {

constexpr double two_pi = 2 * M_PI;

//! exp(j angle), accurate for angles of any size that a frame reaches.
inline gr_complex phasor(double angle)
{
    return std::polar(1.0f,
                      float(std::abs(angle) < 8 ? angle : std::remainder(angle, two_pi)));
}

//! out[j] = first * exp(j * step * j). Doubling keeps the rounding error small.
inline void write_ramp(gr_complex first, double step, int count, gr_complex* out)
{
    out[0] = first;
    gr_complexd turn = std::polar(1.0, step);
    for (int done = 1; done < count; done *= 2, turn *= turn) {
        const gr_complex factor(turn);
        for (int j = 0; j < std::min(done, count - done); ++j)
            out[done + j] = out[j] * factor;
    }
}

} // namespace gr::ofdm_im
