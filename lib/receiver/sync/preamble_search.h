// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/frame_layout.h"
#include "receiver/signal/sample_view.h"

namespace gr::ofdm_im {

//! A place where a frame may start.
struct trigger {
    std::int64_t position;
    double cfo_carriers; //!< modulo 2
    bool strong;         //!< noise alone hardly ever gives such a one
};

/*!
 * Finds the two equal halves of sync word 1 (Schmidl and Cox).
 *
 * The metric is a correlation coefficient with the mean removed, so neither level nor DC
 * moves it. Its threshold is low, and lower for coded frames, which work in more noise.
 * Acquisition sorts out the noise that passes. Results do not depend on how the stream is
 * cut.
 */
class preamble_search
{
public:
    explicit preamble_search(const frame_layout& layout);

    //! Triggers lie on multiples of this.
    int step() const { return d_step; }
    //! scan() reads this many samples before its range, and under 2 symbols after it.
    int history() const { return radius * d_step; }

    //! The triggers from \p first, a multiple of step(), at \p count such places.
    //! Before \p weak_from, it gives only strong ones.
    std::vector<trigger> scan(sample_view samples,
                              std::int64_t first,
                              int count,
                              std::int64_t weak_from) const;

    //! The strong triggers that a narrow signal at \p radians a sample hides from scan().
    //! It reads one sample earlier.
    std::vector<trigger>
    scan_beside(double radians, sample_view samples, std::int64_t first, int count) const;

private:
    // In steps, each a sixteenth of the FFT size.
    static constexpr int lag = 8;
    static constexpr int radius = 8;
    int d_step;
    int d_window;
    float d_threshold, d_strong;
    float d_half_sign;
};

} // namespace gr::ofdm_im
