// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The vector kernels that search every legal arrangement, with a subblock in each lane.

#include "modem/parts/arrangement_table.h"

namespace gr::ofdm_im {

//! Hard decisions, for at most 16 rows, 16 cells, 8 slots and 30 bits. With \p iq,
//! I and Q each hold a subblock of real points, and the two have 30 bits at most.
void search_hard(const arrangement_table& table,
                 const gr_complex* y,
                 const gr_complex* h,
                 size_t count,
                 uint8_t* bytes,
                 size_t position,
                 bool iq = false);

//! Exact max-log soft bits.
void search_soft(const arrangement_table& table,
                 const gr_complex* y,
                 const gr_complex* h,
                 size_t count,
                 float scale,
                 float* out);

} // namespace gr::ofdm_im
