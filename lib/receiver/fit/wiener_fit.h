// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/frame_layout.h"
#include "receiver/fit/basis.h"
#include "receiver/fit/column_solver.h"
#include "receiver/fit/tiling.h"

namespace gr::ofdm_im {

/*!
 * One antenna's gain in each cell of a frame, by a Wiener filter over time and frequency
 * that finds the delays and the Doppler spectrum itself.
 *
 * The frame is cut into tiles. In each, gains = sum of weight[d][k] * time shape d *
 * frequency shape k. All tiles share the shapes, and the prior power of a weight is the
 * product of its shapes' powers. So the work for a cell does not grow with the frame.
 */
class wiener_fit
{
public:
    //! Starts with gains of 0, for so many symbols from sync word 1 on.
    void start(const frame_layout& layout, int symbols);
    //! Allows delays outside the prefix too, such as a room's echo. Pilots cannot tell
    //! those apart.
    void allow_any_delay();

    /*!
     * Moves the gains to the best fit. The cells' log likelihood has the \p gradient at
     * the present gains, and the curvature \p information, both times \p noise_var.
     */
    void update(const matrix& gradient, const table<float>& information, float noise_var);

    matrix& gains() { return d_gains; }
    const matrix& gains() const { return d_gains; }
    //! The variance of a gain, over the noise.
    float error() const { return d_error; }
    //! The share of the noise in known cells that the fit has taken for gains.
    float leverage() const { return d_leverage; }
    //! The RMS Doppler shift, in radians a symbol.
    float doppler() const;
    //! The effective number of paths: so many equal ones would spread the power as much.
    float paths() const;

    const tiling& carrier_tiles() const { return d_carriers; }
    //! One for each delay that the prefix allows, over a tile's carriers.
    const tone_grid& delays() const { return d_delays; }

private:
    struct tile {
        matrix gains, gradient;
        table<float> information;
        //! Each symbol's gains, as its own cells alone would correct them.
        matrix raw;
        std::vector<float> symbol_information; //!< the mean of each one's cells
        float usual_information, all_information;
    };

    float load(tile& own,
               int row,
               int column,
               const matrix& gradient,
               const table<float>& information,
               float noise_var);
    void find_shapes(float raw_noise_var);
    void solve(tile& own, float noise_var);
    void to_weights(const matrix& cells, matrix& weights);
    void to_cells(const matrix& weights, matrix& cells);

    tiling d_symbols, d_carriers;
    tone_grid d_delays, d_dopplers; //!< the candidates
    tone_grid d_first_dopplers;     //!< the shapes in time, until a fit has found some
    basis d_frequency, d_time;
    matrix d_gains;
    float d_error = 0, d_leverage = 0;

    std::vector<tile> d_tiles;
    // Work memory.
    column_solver d_solver;
    matrix d_half, d_cells, d_vectors[5];
};

} // namespace gr::ofdm_im
