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

    //! A codeword sends one run for each of these. Bit i of a run lies so far into the
    //! planes, plus places_of()[i].
    std::vector<size_t> runs;
    size_t run_length(const codeword& w) const { return w.cells * places_a_cell(); }
    const std::uint32_t* places_of(const codeword& w) const
    {
        return &d_places[w.first_cell * places_a_cell()];
    }

    //! Calls visit(i, place) with each bit i that \p w sends, and its place in the
    //! planes.
    template <class Visit>
    void for_each_place(const codeword& w, Visit visit) const
    {
        const std::uint32_t* const places = places_of(w);
        const size_t count = run_length(w);
        for (size_t r = 0; r < runs.size(); ++r) {
            const size_t run = runs[r];
#pragma GCC unroll 8
            for (size_t i = 0; i < count; ++i)
                visit(r * count + i, run + places[i]);
        }
    }

    std::vector<codeword> codewords;
    std::vector<group> groups; //!< none if plain
    size_t plane_size = 0;     //!< the cells, and room for a kernel to run over
    std::vector<int> counts;   //!< of each amplitude in the packet; all 1 if plain

private:
    size_t places_a_cell() const { return d_coding.axis_bits / d_plane_order.size(); }
    codeword plan_codeword(int cells, int data_bits) const;
    void plan_groups();
    void spread_cells(size_t cells);

    coding d_coding;
    const std::string_view d_plane_order;
    size_t d_bytes = 0;
    //! The cells of each codeword in turn. If it fills them one by one, all their bits.
    std::vector<std::uint32_t> d_places;
    std::map<std::pair<int, int>, std::shared_ptr<const shaper>> d_shapers;
};

} // namespace gr::ofdm_im
