// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The "arithmetic" selector for several subblocks at once, and what its scalar walks
// share with those in vector lanes. Each step of a walk waits for the product of the
// last, so walks side by side take little longer than one.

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

//! The definition stops after k active carriers, and the walks go on to carrier 0. Each
//! of the \p offs that they have left over stands for an active carrier past the k-th.
inline void drop_surplus(word* pattern, word offs)
{
    for (; offs > 0; ++pattern)
        for (; *pattern != 0 && offs > 0; --offs)
            *pattern &= *pattern - 1;
}

//! One call of unrank() or of rank(), with its two arguments.
struct arithmetic_job {
    const selector* by; //!< from make_arithmetic()
    const word* in;
    word* out;
};

// The jobs' sizes may differ. Both functions reorder them.
void unrank_arithmetic(arithmetic_job* jobs, size_t count);
void rank_arithmetic(arithmetic_job* jobs, size_t count);

/*!
 * Takes jobs from the first, which must be the largest, and returns how many. The rest
 * are quicker without lanes. To rank, it adds the low end of each pattern's interval to
 * the digits_for() digits at \p out.
 */
size_t walk_in_lanes(bool unrank,
                     const word* reciprocals,
                     const arithmetic_job* jobs,
                     size_t count);

} // namespace gr::ofdm_im
