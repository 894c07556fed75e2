// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The vector kernels of spatial modulation, with a use of the channel in each lane. They
// take up to projections::columns uses.

#include "modem/parts/mmse.h"
#include "modem/parts/projections.h"

namespace gr::ofdm_im {

//! Adds to \p seen the projections for A = \p amplitude H.
void project_uses(const gr_complex* y,
                  const gr_complex* channel,
                  int rx_antennas,
                  float amplitude,
                  size_t count,
                  projections& seen);

//! Writes each antenna as a carrier of its own, use after use. If the antennas are not
//! coupled, nothing is lost. If they are, it is the MMSE equaliser.
void separate_antennas(
    const projections& seen, mmse_load load, size_t count, gr_complex* y, gr_complex* h);

} // namespace gr::ofdm_im
