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

//! Taylor's series of cos(x) and sin(x) / x in x^2, highest term first. They hold to 5e-7
//! up to pi / 2, so they serve for half of any angle.
constexpr float cos_terms[] = { -1 / 3628800.f, 1 / 40320.f, -1 / 720.f,
                                1 / 24.f,       -1 / 2.f,    1 };
constexpr float sin_terms[] = { -1 / 39916800.f, 1 / 362880.f, -1 / 5040.f,
                                1 / 120.f,       -1 / 6.f,     1 };

//! exp(j angle), to 1e-6. Several of these overlap, as calls to the library would not.
inline gr_complex phasor(double angle)
{
    const float half = wrapped(angle) / 2, square = half * half;
    float c = cos_terms[0], s = sin_terms[0];
    for (int j = 1; j < 6; ++j) {
        c = c * square + cos_terms[j];
        s = s * square + sin_terms[j];
    }
    s *= half;
    return { c * c - s * s, 2 * c * s };
}

//! std::arg, with a short cut for the small angles of a loop that is locked.
inline float angle(gr_complex z)
{
    if (!(std::abs(z.imag()) < 0.25f * z.real()))
        return std::arg(z);
    const float t = z.imag() / z.real();
    return t * (1 - t * t * (1 / 3.0f - t * t / 5));
}

} // namespace gr::ofdm_im
