// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

namespace gr::ofdm_im {

//! Turns each of so many matrices, which lie row after row. The arrays must not overlap.
void transpose(
    const gr_complex* in, size_t matrices, int rows, int columns, gr_complex* out);

} // namespace gr::ofdm_im
