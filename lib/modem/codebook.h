// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/engine.h"
#include "modem/projections.h"

#include <functional>

namespace gr::ofdm_im {

//! A subblock whose points mix on the way is searched exactly up to this many bits.
constexpr int max_codebook_bits = 14;

/*!
 * Every subblock that can be sent, for exact detection where carriers cannot be scored
 * one by one. A *code* holds a subblock's bits in stream order, the first lowest.
 */
class codebook
{
public:
    //! map(bytes, count, out) is the mapper. \p coupled is that of the projections.
    codebook(int n,
             int bits,
             bool coupled,
             const std::function<void(const uint8_t*, size_t, gr_complex*)>& map);

    //! Appends the bits of the codeword of highest gain, for \p count columns.
    void demap(const projections& seen, size_t count, bit_writer& out) const;

    //! Exact max-log soft bits.
    void llr(const projections& seen, size_t count, float scale, float* out) const;

    //! A codeword's gain is the sum of its weights, each times a row of projections.
    struct term {
        std::int32_t row;
        float weight;
    };

    const int bits;
    std::vector<term> terms;
    std::vector<size_t> ends; //!< of each code's terms
};

} // namespace gr::ofdm_im
