// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The vector kernels that search every legal arrangement, with a subblock in each lane.

#include "modem/engine.h"

namespace gr::ofdm_im {

/*!
 * Every legal arrangement of a subblock. A *slot* is a run of symbol bits, and an
 * *option* is a cell that some arrangement puts in some slot.
 */
struct arrangement_table {
    explicit arrangement_table(const engine& source);

    struct slot {
        int first_bit; //!< in the subblock
        int bits;
        int first_option;
        int end_option;
    };

    const engine& source;
    size_t rows;
    std::vector<slot> slots;
    std::vector<int> option_cells;      //!< mode * n + carrier
    std::vector<std::uint16_t> options; //!< [row][slot]
};

//! Hard decisions, for at most 16 rows, 16 cells, 8 slots and 30 bits.
void search_hard(const arrangement_table& table,
                 const gr_complex* y,
                 const gr_complex* h,
                 size_t count,
                 uint8_t* bytes,
                 size_t position);

//! Exact max-log soft bits.
void search_soft(const arrangement_table& table,
                 const gr_complex* y,
                 const gr_complex* h,
                 size_t count,
                 float scale,
                 float* out);

} // namespace gr::ofdm_im
