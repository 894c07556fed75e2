// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/fit/matrix.h"

#include <tuple>

namespace gr::ofdm_im {

/*!
 * Orthonormal shapes that a channel is made of along one axis: across the carriers, where
 * each path is a tone of its delay, or through the symbols, where it is one of its
 * Doppler shift.
 */
struct basis {
    matrix shapes;  //!< one in each row
    matrix adjoint; //!< of those
    //! What each shape holds of all the vectors that it was found in, without the noise.
    std::vector<float> energies;

    int size() const { return shapes.rows(); }
};

//! Tones of unit energy, from \p lowest to \p highest cycles a step. They lie \p density
//! to a bin of their DFT.
struct tone_grid {
    //! It does nothing if the last call had the same arguments.
    void span(int length, double lowest, double highest, int density);

    matrix tones; //!< one in each row
    //! [j - i + the count] is the sum of tone j times the conjugate of tone i.
    std::vector<gr_complex> overlaps;

private:
    std::tuple<int, double, double, int> d_arguments;
};

/*!
 * Picks the \p candidates that explain the most of some vectors, one after another
 * (orthogonal least squares), until the rest is like noise of this variance. That must
 * lie above the rounding errors. The vectors are the conjugates of the columns of
 * \p data.
 */
basis pursue(const tone_grid& candidates, const matrix& data, float noise_var);

} // namespace gr::ofdm_im
