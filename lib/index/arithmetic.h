// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What the "arithmetic" selector shares with its form for a batch, a subblock in each
// lane.

#include "support/bits.h"

#include <gnuradio/ofdm_im/selector.h>

namespace gr::ofdm_im {

constexpr word first_range = word(1) << 63;
constexpr word least_range = word(1) << 32;

//! Reads a value as a binary fraction, from its top, with zeros after its end.
struct fraction_reader {
    const word* value;
    long unread;

    word next(int count)
    {
        unread -= count;
        if (unread <= -count)
            return 0;
        if (unread < 0)
            return value[0] << -unread & low_bits(count);
        const size_t w = unread / 64, shift = unread % 64;
        const word above = shift + count > 64 ? value[w + 1] << (64 - shift) : 0;
        return (value[w] >> shift | above) & low_bits(count);
    }
};

//! Sums a binary fraction in 32-bit digits from the top, with the carries deferred. Digit
//! 0 holds 31 bits.
struct fraction_writer {
    //! No interval is narrower than 2^-(index_bits + 4).
    static size_t digits_for(int index_bits) { return index_bits / 32 + 4; }

    word* digit;

    //! Adds 64 bits, and moves on by 32.
    void add(word part)
    {
        *digit += part >> 32;
        *++digit += part & low_bits(32);
    }
};

struct arithmetic_ranking {
    const selector* by; //!< from make_arithmetic()
    const word* pattern;
    word* value;
};

//! As rank() for each. Their sizes may differ, and it is quickest with the largest first.
void rank_arithmetic(const arithmetic_ranking* rankings, size_t count);

// These return how many subblocks they took, from the first. The rest are quicker one by
// one.

size_t unrank_arithmetic_lanes(const selector& s,
                               const word* reciprocals,
                               const word* values,
                               word* patterns,
                               size_t count);

//! Adds the low end of each pattern's interval to its digits_for() digits.
size_t sum_arithmetic_lanes(const selector& s,
                            const word* reciprocals,
                            const word* patterns,
                            word* digits,
                            size_t count);

} // namespace gr::ofdm_im
