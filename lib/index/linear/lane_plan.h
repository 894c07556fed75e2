// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace gr::ofdm_im {

//! What all lanes share in lanes.cc: where the runs of run.h end, and their sizes.
struct lane_plan {
    lane_plan(int n, int k);

    //! Past this many carriers, long.cc is as fast.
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

    //! In a subblock of one word, all lanes' only run starts alike, so its outcomes are
    //! listed in its place.
    struct outcome {
        word first, last; //!< the values that have it
        word decided;
        double count; //!< of the patterns left
        double i;
    };

    const outcome& outcome_of(word value) const
    {
        const outcome* at =
            outcomes.data() +
            guide[std::min<size_t>(value >> guide_shift, guide.size() - 1)];
        at += value > at->last;
        while (__builtin_expect(value > at->last, 0))
            ++at;
        return *at;
    }

    int n;
    int k;
    size_t words;
    std::vector<stretch> runs;
    std::array<double, max_digits> count{}; //!< C(n,k), lowest digit first

    std::vector<outcome> outcomes;    //!< in order
    std::vector<std::uint16_t> guide; //!< the first outcome for a value's leading bits
    int guide_shift = 0;

private:
    void list_outcomes();
};

} // namespace gr::ofdm_im
