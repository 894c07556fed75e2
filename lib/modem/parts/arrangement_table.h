// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/parts/engine.h"

#include <cstdint>
#include <vector>

namespace gr::ofdm_im {

//! The table of (4,2) with the paper's mapping, the commonest subblock, as constants.
struct paper_table {
    static constexpr int option_cells[] = { 0, 1, 1, 2, 3 };
    static constexpr std::uint16_t options[] = { 0, 2, 0, 3, 1, 3, 0, 4 };
    static constexpr int first_options[] = { 0, 2, 5 };
};

/*!
 * The rows of a table, each as one *outer* and one *inner* half. Halves are far fewer
 * than rows, and rows in turn tend to keep their outer half and count through the inner
 * ones.
 */
struct halved_rows {
    struct half_list {
        size_t count = 0;
        size_t width = 0;
        std::vector<std::uint16_t> options; //!< [half][width]
    };

    //! Inner halves in turn.
    struct range {
        std::uint32_t first, count;
    };

    //! Rows in turn that share their outer half, and their bits from block_bits up.
    struct stretch {
        std::uint32_t outer;
        range inner;
        std::uint32_t whole; //!< in ranges: what \p inner was cut from at a block's edge
    };

    half_list outer, inner;
    int block_bits = 0;
    std::vector<stretch> stretches;
    std::vector<range> ranges;
};

/*!
 * Every legal arrangement of a subblock. A *slot* is a run of symbol bits, and an
 * *option* is a cell that some arrangement puts in some slot.
 */
struct arrangement_table {
    explicit arrangement_table(const engine& source);

    //! With more rows than this, the table has them in halves too.
    static constexpr size_t few_rows = 16;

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
    halved_rows halves;
    bool is_paper_table;
};

} // namespace gr::ofdm_im
