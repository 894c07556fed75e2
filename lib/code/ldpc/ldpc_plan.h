// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/parts/coding.h"
#include "code/ldpc/ldpc_code.h"
#include "code/shaping/shaper.h"

#include <cstdint>
#include <map>
#include <memory>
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
        int systematic_bits;               //!< that are sent; the rest are 0
        std::vector<std::uint16_t> parity; //!< where the sent parity is in the codeword

        //! If shaped, the data bits that go out as signs.
        int data_signs() const { return cells - int(parity.size()); }
    };

    //! Codewords in a row that one shaper fills.
    struct group {
        size_t first, end;
        int cells, bits;
        std::shared_ptr<const shaper> shapes;
    };

    explicit ldpc_plan(const coding& settings) : d_coding(settings) {}

    //! Costs nothing if the size is that of the last call.
    void resize(size_t bytes);

    std::vector<codeword> codewords;
    std::vector<group> groups; //!< none if plain
    //! For each sent bit of each codeword in turn, its place among the planes.
    std::vector<std::uint32_t> places;
    size_t plane_size = 0;   //!< the cells, and room for a kernel to run over
    std::vector<int> counts; //!< of each amplitude in the packet; all 1 if plain

private:
    codeword plan_codeword(int cells, int data_bits) const;
    void plan_groups();
    void place_bits(size_t cells);

    coding d_coding;
    size_t d_bytes = 0;
    std::map<std::pair<int, int>, std::shared_ptr<const shaper>> d_shapers;
};

} // namespace gr::ofdm_im
