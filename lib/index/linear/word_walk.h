// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The paper's recurrence (its algorithm 3) on one machine word.
//
// It walks the carriers from the top. At carrier c, with i actives left,
// b = C(c,i) patterns have c off and come first. Then C(c-1,i-1) = b * i / c, and
// C(c-1,i) is b less that. The division is exact, so it is done modulo 2^64, where the
// product cannot overflow. The two ends, i = 0 and i = c + 1, need no special case.

#include "index/binomial.h"

namespace gr::ofdm_im {

struct word_walk {
    int c;  //!< the top carrier, below 64
    word i; //!< active carriers from c down
    word b; //!< C(c, i)

    word unrank(word x)
    {
        word pattern = 0;
        for (; c > 0; --c) {
            const word on = -word(x >= b);
            x -= b & on;
            pattern = 2 * pattern - on;
            step(on);
        }
        return 2 * pattern + i;
    }

private:
    void step(word on)
    {
        const exact_divisor& by_c = small_divisors[c];
        const word below = b * (i * by_c.inverse) >> by_c.shift;
        b = (below & on) | ((b - below) & ~on);
        i += on;
    }
};

} // namespace gr::ofdm_im
