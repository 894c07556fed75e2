// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace gr::ofdm_im {

//! What all lanes share in linear_lanes.cc: where the runs of run.h end, and their sizes.
struct lane_plan {
    lane_plan(int n, int k);

    //! Past this many carriers, linear_long.cc is as fast.
    static constexpr int max_n = 4096;
    //! Up to this many, a double holds C(n,k) with two bits to spare.
    static constexpr int one_double = 54;
    static constexpr int digit_bits = 48;
    static constexpr int max_digits = max_n / digit_bits + 1;

    //! No run crosses from one word of the pattern to the next.
    struct stretch {
        int top;      //!< carriers left before it
        int bottom;   //!< and after it
        double whole; //!< at most 2^50
        int digits;   //!< of the most patterns that can be left before it
    };

    int n;
    int k;
    std::size_t words;
    std::vector<stretch> runs;
    std::array<double, max_digits> count{}; //!< C(n,k), lowest digit first
};

} // namespace gr::ofdm_im
