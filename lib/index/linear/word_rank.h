// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

namespace gr::ofdm_im {

/*!
 * X = C(c1,1) + C(c2,2) + ... for patterns of one word, of \p n carriers at most.
 *
 * The terms of six carriers in a row depend only on which of them are on, and on how many
 * are on below. So their sum comes from one table of 175 kB, for every n and k.
 */
void rank_words(const word* patterns, word* values, size_t count, int n);

inline word rank_word(word pattern, int n = 64)
{
    word value;
    rank_words(&pattern, &value, 1, n);
    return value;
}

} // namespace gr::ofdm_im
