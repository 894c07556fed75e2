// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/ofdm_im/api.h>

namespace gr::ofdm_im {

/*!
 * Each symbol's highest power over its own mean, or 1 if it is silent. Its \p carriers
 * lie side by side, and its envelope is taken at \p oversample points for each.
 */
OFDM_IM_API void peak_ratios(
    const gr_complex* x, size_t symbols, size_t carriers, size_t oversample, float* out);

} // namespace gr::ofdm_im
