// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The vector kernels that search every legal arrangement, with a subblock in each lane.

#include "modem/parts/arrangement_table.h"

namespace gr::ofdm_im {

//! What search_hard() keeps in registers and in a 32-bit lane.
struct hard_search_limits {
    static constexpr int rows = 16, cells = 16, slots = 8, bits = 30;
};

inline bool can_search_hard(const engine& e)
{
    using most = hard_search_limits;
    return e.n <= most::slots && e.index_bits <= floor_log2(word(most::rows)) &&
           e.n * e.modes.size() <= most::cells && e.bits <= most::bits;
}

//! Hard decisions, within those limits. With \p iq, I and Q each hold a subblock of real
//! points, and the limit on bits is for the two together.
void search_hard(const arrangement_table& table,
                 const gr_complex* y,
                 const gr_complex* h,
                 size_t count,
                 uint8_t* bytes,
                 size_t position,
                 bool iq = false);

//! Exact max-log soft bits.
void search_soft(const arrangement_table& table,
                 const gr_complex* y,
                 const gr_complex* h,
                 size_t count,
                 float scale,
                 float* out);

} // namespace gr::ofdm_im
