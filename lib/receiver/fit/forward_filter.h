// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/fit/wiener_fit.h"

namespace gr::ofdm_im {

/*!
 * Follows one antenna's gains forwards through a frame, by a Kalman filter for each shape
 * across the carriers.
 *
 * Pilots at fixed places see too few of the paths. Decisions must then show the rest, and
 * they are right only where the gains have been predicted from the symbols before.
 */
class forward_filter
{
public:
    //! The gains of \p fit hold for its first \p known_symbols. Paths that were in a fade
    //! there have one of the \p likely delays.
    forward_filter(const wiener_fit& fit, int known_symbols, const tone_grid& likely);

    //! Goes on to the next symbol, and writes its gains. Returns their variance.
    float predict(gr_complex* gains);
    //! Takes that symbol's cells, as wiener_fit::update() does, and writes its gains
    //! again. A second call replaces the first.
    void correct(const gr_complex* gradient,
                 const float* information,
                 float noise_var,
                 gr_complex* gains);

private:
    //! What all tiles share of a shape's weight: its power, and the covariance of its
    //! errors in this symbol and the last.
    struct uncertainty {
        float power, now, both, before;
    };

    void write(gr_complex* gains);

    const tiling d_tiles;
    const float d_doppler;
    basis d_frequency;
    std::vector<uncertainty> d_shapes, d_expected; //!< after correct() and before it
    matrix d_now, d_before; //!< the weights, with a row for each tile
    matrix d_predicted, d_predicted_before;
    matrix d_cells, d_innovations;
};

} // namespace gr::ofdm_im
