// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/ofdm_im/api.h>

namespace gr::ofdm_im {

/*!
 * A channel that changes within a symbol, as a sum of a few *shapes* in time, each of
 * which has a gain on every carrier. Shape 0 is constant, and gives the carriers' own
 * gains. The others have a mean of 0, and give what leaks between carriers.
 *
 * In each symbol, the shapes' gains are a mix of a path's *components*.
 */
struct moving_channel {
    size_t rx_antennas, tx_antennas, carriers, components, shapes;
    const gr_complex* waveforms; //!< [shape - 1][sample], with a sample for each carrier
    const gr_complex* mixes;     //!< [symbol][shape][component]
    size_t symbols;              //!< of a run, in which the components hold
};

/*!
 * \p x is [run][symbol][tx][carrier], and \p components
 * [run][rx][tx][component][carrier]. Writes \p y as [run][symbol][rx][carrier], and \p
 * own as [run][symbol][rx][tx][carrier].
 */
OFDM_IM_API void pass_through(const moving_channel& channel,
                              const gr_complex* components,
                              const gr_complex* x,
                              size_t runs,
                              gr_complex* y,
                              gr_complex* own);

} // namespace gr::ofdm_im
