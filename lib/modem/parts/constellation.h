// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/scheme.h>

namespace gr::ofdm_im {

constexpr int max_point_bits = 12;
constexpr int max_grid_bits = 4; //!< on one axis

//! Gray-labelled points on the unit circle, starting at the angle \p phase.
point_list psk_points(int order, double phase);

//! Throws unless the modes have usable sizes and all their points are finite and differ.
void check_modes(const char* name, const std::vector<point_list>& modes);

double mean_energy(const point_list& points);

/*!
 * A constellation at its final scale, laid out for the kernels.
 *
 * A *label* holds a point's bits in stream order: its first bit is the lowest. The *gain*
 * of point s for a sample y on channel h is |y|^2 - |y - h s|^2: how much better s
 * explains y than an empty carrier does.
 */
struct mode {
    //! gain = re * Re(y h*) + im * Im(y h*) - energy * |h|^2
    struct term {
        float re, im, energy;
    };

    //! Bits that are decided together. Square QAM has one part for each axis.
    struct part {
        int first_bit;
        int bits;
        std::vector<term> terms;
    };

    mode(const point_list& numbered, double scale);

    int bits;
    point_list points; //!< by label
    std::vector<part> parts;

    //! A *grid* has the Gray-labelled levels +-amplitude, +-3 amplitude ... on the real
    //! axis (1: BPSK and PAM) or on both (2: square QAM), up to 16 on each. Otherwise 0.
    int grid_axes = 0;
    float amplitude = 0;
    //! 1 for BPSK and 2 for QPSK, where bit a is the sign of axis a. Otherwise 0.
    int sign_axes = 0;
};

inline mode::term term_of(gr_complex point)
{
    return { 2 * point.real(), 2 * point.imag(), std::norm(point) };
}

} // namespace gr::ofdm_im
