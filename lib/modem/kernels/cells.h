// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The carriers that a pattern gives to a mode, in the order of their symbol bits.

#include "modem/kernels/kernels.h"

namespace gr::ofdm_im {

//! Each call gives the next set bit of a mask, or the next clear one.
class next_in_mask
{
public:
    next_in_mask(const word* mask, bool clear)
        : d_mask(mask), d_flip(-word(clear)), d_rest(*mask ^ d_flip)
    {
    }

    __attribute__((always_inline)) size_t operator()()
    {
        for (; __builtin_expect(d_rest == 0, 0); d_first += 64)
            d_rest = *++d_mask ^ d_flip;
        const size_t c = d_first + unsigned(lowest_bit(d_rest));
        d_rest &= d_rest - 1;
        return c;
    }

private:
    const word* d_mask;
    word d_flip;
    word d_rest;
    size_t d_first = 0;
};

struct next_of_all {
    size_t c = 0;
    size_t operator()() { return c++; }
};

inline int cells_of_mode(const layout& shape, size_t m)
{
    return m == 0 ? shape.k : shape.n - shape.k;
}

//! As one word: compilers copy a complex number part by part.
inline void copy_point(const gr_complex* from, gr_complex* to)
{
    std::memcpy(static_cast<void*>(to), from, sizeof(gr_complex));
}

} // namespace gr::ofdm_im
