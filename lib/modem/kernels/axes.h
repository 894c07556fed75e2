// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>

namespace gr::ofdm_im {

//! Makes two halves of each subblock: n real carriers for I, and then n for Q. It turns
//! \p y by the phase of \p h first, which leaves real gains. \p h may be null.
void split_axes(const gr_complex* y,
                const gr_complex* h,
                int n,
                std::size_t count,
                gr_complex* halves,
                gr_complex* gains);

} // namespace gr::ofdm_im
