// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/ofdm_im/api.h>

namespace gr::ofdm_im {

//! Turns each sample's 64 uniform bits into a circular Gaussian, by Box and Muller. The
//! tail ends at 27 times the variance in power, where the probability is 1e-12.
OFDM_IM_API void to_gaussian(gr_complex* samples, size_t count, float variance);

} // namespace gr::ofdm_im
