// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/parts/coding.h"
#include "code/ldpc/ldpc_code.h"
#include "code/shaping/shaper.h"

#include <cstdint>
#include <map>
#include <memory>
#include <string_view>
#include <utility>

namespace gr::ofdm_im {

/*!
 * How a packet of one size is cut into LDPC codewords, and where each bit goes on the
 * air. docs/air-format.md has the rules.
 *
 * A *cell* is one axis of plain QAM, or else one of the scheme's bits. Arrays of air bits
 * and soft values hold a *plane* for each bit of a cell, the sign's first.
 */
class ldpc_plan
{
public:
    struct codeword {
        const ldpc_code* code;
        int cells;
        int data_bits;
        int systematic_bits; //!< that are sent; the rest are 0
        //! Where the sent parity is in the codeword.
        std::shared_ptr<const std::vector<std::uint16_t>> parity;
        size_t first_cell = 0; //!< the cells of the codewords before it

        //! If shaped, the data bits that go out as signs.
        int data_signs() const { return cells - int(parity->size()); }
    };

    //! Codewords in a row that one shaper fills.
    struct group {
        size_t first, end;
        int cells, bits;
        std::shared_ptr<const shaper> shapes;
    };

    explicit ldpc_plan(const coding& settings);

    //! Costs nothing if the size is that of the last call.
    void resize(size_t bytes);

    //! Calls visit(i, place) with each bit i that \p w sends, and its place in the
    //! planes.
    template <class Visit>
    void for_each_place(const codeword& w, Visit visit) const
    {
        switch (d_coding.axis_bits) {
        case 1:
            return for_each_place<1>(w, visit);
        case 2:
            return for_each_place<2>(w, visit);
        case 3:
            return for_each_place<3>(w, visit);
        default:
            return for_each_place<4>(w, visit);
        }
    }

    std::vector<codeword> codewords;
    std::vector<group> groups; //!< none if plain
    size_t plane_size = 0;     //!< the cells, and room for a kernel to run over
    std::vector<int> counts;   //!< of each amplitude in the packet; all 1 if plain

private:
    template <int Planes, class Visit>
    void for_each_place(const codeword& w, Visit visit) const
    {
        // Copies, as the stores of visit() may alias any member.
        const std::uint32_t* const cells = &d_cells[w.first_cell];
        const size_t count = w.cells, cell_step = d_plane_order.empty() ? Planes : 1,
                     bit_step = d_plane_order.empty() ? 1 : count;
        size_t planes[Planes];
        for (int b = 0; b < Planes; ++b)
            planes[b] = (d_plane_order.empty() ? b : d_plane_order[b] - '0') * plane_size;
#pragma GCC unroll 4
        for (size_t i = 0; i < count; ++i) {
            const size_t cell = cells[i];
            for (int b = 0; b < Planes; ++b)
                visit(i * cell_step + b * bit_step, planes[b] + cell);
        }
    }

    codeword plan_codeword(int cells, int data_bits) const;
    void plan_groups();
    void spread_cells(size_t cells);

    coding d_coding;
    const std::string_view d_plane_order;
    size_t d_bytes = 0;
    std::vector<std::uint32_t> d_cells; //!< those of each codeword in turn
    std::map<std::pair<int, int>, std::shared_ptr<const shaper>> d_shapers;
};

} // namespace gr::ofdm_im
