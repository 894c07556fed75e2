// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/scheme.h>

namespace gr::ofdm_im {

/*!
 * How to get the gain of every codeword from the rows of some projections.
 *
 * The codes that differ only in their last 2 * side_bits bits make a *square*. Within it
 * the gain is a polynomial in those bits, and few of its coefficients are not 0: with
 * QPSK it is quadratic. Each of those is a weighted sum of rows, and from there a
 * codeword takes a few additions. With no side bits, each codeword has its own sum.
 */
struct gain_plan {
    static constexpr int max_side_bits = 4;

    struct term {
        std::int32_t row;
        float weight;
    };

    //! \p codewords has \p n samples for each code. Takes the squares that cost least.
    gain_plan(const point_list& codewords, int n, int bits, bool coupled);

    //! The bits that number the squares are a code's first.
    int square_bits() const { return bits - 2 * side_bits; }

    int bits;
    int side_bits = 0;
    //! For each product of a square's bits: which of its sums, from 1. Or 0 for none.
    std::vector<int> sum_of;
    int sums = 0; //!< of each square
    std::vector<term> terms;
    std::vector<size_t> ends; //!< of the terms of each sum, square after square
};

} // namespace gr::ofdm_im
