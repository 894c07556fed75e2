// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The estimator's vector kernels. A *cell* is one carrier of one symbol. Each kernel
// works on whole_vectors(count) items of every array.

#include "code/packet_coders.h"

namespace gr::ofdm_im {

//! What is known of the values x that some cells were sent with.
struct beliefs {
    gr_complex* mean;
    float* energy; //!< the mean of |x|^2
    //! What a cell tells of its gain, in the unit of a pilot: the curvature of its log
    //! likelihood (Louis's identity). It is the energy if x is sure, and falls to 0 where
    //! any gain would explain the cell as well.
    float* information;
};

/*!
 * Soft decisions for y = h x + noise, with I and Q taken as independent. Where \p guess
 * is not null, the level that it has is likelier by exp(\p trust).
 */
void decide_softly(const axis_levels (&axes)[2],
                   const gr_complex* y,
                   const gr_complex* h,
                   const gr_complex* guess,
                   float trust,
                   float noise_var,
                   size_t count,
                   const beliefs& out);

//! out = y conj(mean) - gains energy: the gradient of the log likelihood by the gains.
void write_gradient(const gr_complex* y,
                    const gr_complex* gains,
                    const beliefs& sent,
                    size_t count,
                    gr_complex* out);

//! out = base + factor weights values, where a null \p base is 0.
void add_weighted(const gr_complex* base,
                  float factor,
                  const float* weights,
                  const gr_complex* values,
                  size_t count,
                  gr_complex* out);

} // namespace gr::ofdm_im
