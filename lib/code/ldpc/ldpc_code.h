// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/ldpc/ldpc_levels.h"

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
     * Decodes \p count rows of length() values of ln P(1) / P(0), and stops each at the
     * first valid codeword. NaN counts as 0. It takes the steps below.
     */
    void decode(const float* soft,
                size_t count,
                uint8_t* codewords,
                outcome* results,
                int iterations = max_iterations) const;

    using level = ldpc_level;

    //! How many codewords this CPU decodes in about the time of one.
    static int at_once();
    static constexpr int most_at_once = 2;

    /*!
     * For up to at_once() codewords, whose levels and bits lie max_length apart. The
     * levels need the slack of a scratch array. Each gets up to \p iterations. The second
     * also stops once both together have had \p in_both, but may be past that when the
     * first ends. Every CPU gives the same bits.
     */
    void first_try(const level* levels,
                   int count,
                   uint8_t* codewords,
                   outcome* results,
                   int iterations,
                   int in_both = 2 * max_iterations) const;

    //! Whether try_again() would change nothing.
    bool is_settled(outcome first, const uint8_t* codeword) const;

    /*!
     * Values that fail, and are far too large or small for their code, get a second try
     * at another scale. With max_iterations, so do near misses. Each try has up to \p
     * iterations, and with the \p first they have up to \p in_all.
     */
    outcome try_again(outcome first,
                      const float* soft,
                      uint8_t* codeword,
                      int iterations,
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
