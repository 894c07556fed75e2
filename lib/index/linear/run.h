// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The paper's recurrence, several carriers for each pass over the big numbers.
//
// With c carriers and i actives left there are B = C(c,i) patterns. The first
// B * (c-i) / c have carrier c-1 off, and the other B * i / c have it on. A run of such
// steps multiplies B by kept / whole and passes over B * skipped / whole patterns, where
// the three numbers fit a word.

#include "support/bits.h"

namespace gr::ofdm_im {

struct run {
    int c;
    word i;
    word kept = 1;
    word skipped = 0;
    word whole = 1;

    //! \p on is all ones or zero.
    void step(word on)
    {
        const word off_share = kept * (c - i);
        skipped = skipped * c + (off_share & on);
        kept = (kept * i & on) | (off_share & ~on);
        whole *= c;
        i += on;
        --c;
    }
};

//! The leading bits of B and of the value, which are enough to guess the next steps.
struct estimate {
    word width;
    word rest;

    //! Takes one step of \p r, and returns all ones if its carrier is on. \p reciprocal
    //! is that of r.c.
    word step(run& r, word reciprocal)
    {
        const word off_width = multiply_high(width, (r.c - r.i) * reciprocal);
        const word on = -word((rest >= off_width) & (r.i > 0));
        rest -= off_width & on;
        width = ((width - off_width) & on) | (off_width & ~on);
        r.step(on);
        return on;
    }
};

//! Sets carriers from \p lowest up to the bits of \p decided.
inline void add_decisions(word* pattern, int lowest, word decided)
{
    pattern[lowest / 64] |= decided << (lowest % 64);
    if (const word above = decided >> 1 >> (63 - lowest % 64))
        pattern[lowest / 64 + 1] |= above;
}

} // namespace gr::ofdm_im
