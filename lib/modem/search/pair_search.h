// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/parts/engine.h"
#include "modem/parts/projections.h"

namespace gr::ofdm_im {

/*!
 * Exact max-log soft bits for two subblocks that lie on the same carriers.
 *
 * Once both patterns are given, the carriers are independent. So each carrier is searched
 * for each pair of modes, where empty is a mode too, and then each pair of patterns only
 * adds those results up.
 */
class pair_search
{
public:
    static constexpr int max_index_bits = 4;
    static constexpr size_t max_points = 32; //!< of all modes together
    //! Those of projections(2, true).
    static constexpr size_t carrier_rows = 8;

    //! For an engine that has arrangements: neither iq nor spread.
    static bool takes(const engine& source);
    explicit pair_search(const engine& source);

    //! From the rows of each of the n carriers in turn, to a row for each bit of the
    //! first subblock and then of the second. A row has projections::columns subblocks.
    void llr(const float* rows, size_t count, float scale, float* soft) const;

    //! Vector operations for each carrier.
    double work() const;

    //! With no index bits, each carrier is a subblock of its own.
    int n, index_bits, bits;

    struct point_range {
        int first, bits;
    };
    point_list points;             //!< by mode and label
    std::vector<mode::term> terms; //!< of each point
    std::vector<point_range> modes;
    int most_bits = 0; //!< of a mode

    // For each run of index bits in stream order, the first lowest:
    std::vector<std::vector<cell>> cells;
    std::vector<int> carrier_modes; //!< [pattern][carrier]
};

} // namespace gr::ofdm_im
