// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <vector>

namespace gr::ofdm_im {

//! Points of the envelope for each sample.
constexpr int oversampling = 4;

//! What is taken away at a peak, on the envelope's points. It is 1 at its centre.
struct cancelling_pulse {
    //! The points that one changes. They start up to a vector earlier than half of them
    //! before the centre.
    static constexpr int points = 256;
    static constexpr int centre = points;

    float re[2 * centre], im[2 * centre];
    bool is_real; //!< as it is if the carriers lie alike on both sides of DC
};

struct cancelled {
    float highest; //!< peak that is left
    float change;  //!< the mean power of what the samples have lost
};

/*!
 * Brings the peaks of one symbol's \p envelope down to \p limit, the highest first, until
 * the squares of what it has taken off them add up to \p allowance. Writes the symbol's
 * \p fft_len samples.
 */
cancelled cancel_peaks(const gr_complex* envelope,
                       int fft_len,
                       const cancelling_pulse& pulse,
                       float limit,
                       float allowance,
                       gr_complex* out);

//! The taps of an interpolator that reaches so many samples to either side.
class interpolator
{
public:
    explicit interpolator(int reach);

    //! For the two samples at one distance from a gap: the weights of their sum in the
    //! gap's middle, and of their sum and their difference at its quarters.
    struct weights {
        float middle, sum, difference;
    };
    std::vector<weights> taps;
};

//! The highest point of the envelope from \p samples on, for a multiple of 16 of them. It
//! reads the interpolator's reach to either side.
float highest_point(const gr_complex* samples, size_t count, const interpolator& between);

} // namespace gr::ofdm_im
