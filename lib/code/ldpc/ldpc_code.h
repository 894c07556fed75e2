// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

#include <gnuradio/ofdm_im/api.h>

#include <vector>

namespace gr::ofdm_im {

/*!
 * One of IEEE 802.11n's twelve LDPC codes. A codeword is its systematic bits and then its
 * parity, one bit to a byte. Immutable, and safe to share between threads.
 */
class OFDM_IM_API ldpc_code
{
public:
    static constexpr int columns = 24;
    static constexpr int max_length = 1944;
    static constexpr int max_iterations = 50;

    //! By length, and within a length by rate.
    static const std::vector<ldpc_code>& all();

    //! A block of the base matrix: check i of its row takes bit (i + shift) % z.
    struct edge {
        int column;
        int shift;
        int previous; //!< the edge before it in its column, going round
        int turn;     //!< its shift less that edge's
        int settled;  //!< its shift less that of the column's last edge
    };

    //! \p base lists the shifts row after row, with "-" for an empty block.
    ldpc_code(int length, const char* base);

    int length() const { return columns * z; }
    int parity_bits() const { return int(row_ends.size()) * z; }
    int systematic_bits() const { return length() - parity_bits(); }

    //! Writes the parity behind the systematic bits.
    void encode(uint8_t* codeword) const;

    struct outcome {
        bool valid;     //!< the bits pass every check
        int iterations; //!< of all tries
    };

    /*!
     * Decodes length() values of ln P(1) / P(0), and stops at the first valid codeword.
     * NaN counts as 0. Values that fail, and are far too large or small for their code,
     * get a second try at another scale. With max_iterations, so do near misses.
     * Each try has up to \p iterations, and together they have up to \p in_all.
     */
    outcome decode(const float* soft,
                   uint8_t* codeword,
                   int iterations = max_iterations,
                   int in_all = 4 * max_iterations) const;

    //! Whether so few checks fail that a handful of bits are wrong.
    bool is_near_miss(const uint8_t* codeword) const;

    int z;
    std::vector<edge> edges; //!< row after row
    std::vector<int> row_ends;
    int last_edges[columns] = {}; //!< of each column

private:
    float better_scale(const float* soft) const;
};

} // namespace gr::ofdm_im
