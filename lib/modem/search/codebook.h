// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/parts/engine.h"
#include "modem/parts/projections.h"
#include "modem/search/gain_plan.h"

#include <functional>

namespace gr::ofdm_im {

//! A subblock whose points mix on the way is searched exactly up to this many bits.
constexpr int max_codebook_bits = 14;

//! map(bytes, count, out) writes \p count subblocks.
using subblock_mapper = std::function<void(const uint8_t*, size_t, gr_complex*)>;

//! The \p n samples of each code in turn. A *code* holds a subblock's bits in stream
//! order, the first lowest.
point_list list_codewords(int n, int bits, const subblock_mapper& map);

/*!
 * Every subblock that can be sent, for exact detection where carriers cannot be scored
 * one by one. Its gains are worked out as gain_plan says.
 */
class codebook
{
public:
    //! \p coupled is that of the projections.
    codebook(int n, int bits, bool coupled, const subblock_mapper& map);

    //! Appends the bits of the codeword of highest gain, for \p count columns.
    void demap(const projections& seen, size_t count, bit_writer& out) const;

    //! Exact max-log soft bits.
    void llr(const projections& seen, size_t count, float scale, float* out) const;

private:
    gain_plan d_plan;
};

} // namespace gr::ofdm_im
