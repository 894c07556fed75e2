// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cmath>

namespace gr::ofdm_im {

constexpr double two_pi = 2 * M_PI;

//! The same direction as an angle from -pi to pi, which a float holds well.
inline float wrapped(double angle)
{
    // Adding and subtracting this rounds to a whole number, faster than std::remainder.
    constexpr double rounder = 0x1.8p52;
    return angle - two_pi * (angle * (1 / two_pi) + rounder - rounder);
}

//! exp(j angle)
inline gr_complex phasor(double angle) { return std::polar(1.0f, wrapped(angle)); }

//! std::arg, with a short cut for the small angles of a loop that is locked.
inline float angle(gr_complex z)
{
    if (!(std::abs(z.imag()) < 0.25f * z.real()))
        return std::arg(z);
    const float t = z.imag() / z.real();
    return t * (1 - t * t * (1 / 3.0f - t * t / 5));
}

} // namespace gr::ofdm_im
