// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/frame_layout.h"
#include "receiver/signal/sample_view.h"

#include <array>

namespace gr::ofdm_im {

//! A place where a frame may start.
struct trigger {
    std::int64_t position;
    double cfo_carriers; //!< modulo 2
    bool strong;         //!< noise alone hardly ever gives such a one
    //! So weak that another frame's payload, which all antennas share, gives too many
    //! like it.
    bool faint;
    //! How well each antenna agrees with the trigger, from 0 to 1.
    std::array<float, max_rx_antennas> shares;
};

//! With several antennas, a code works at SNRs where the sync words are weak on each of
//! them. The search is then *deep*: it tests more places and CFOs.
inline bool is_deep(const frame_layout& layout, int antennas)
{
    return layout.coded && antennas > 1;
}

/*!
 * Finds the two equal halves of sync word 1 (Schmidl and Cox).
 *
 * The metric is a correlation coefficient with the mean removed, so neither level nor DC
 * moves it. Its threshold is low, and lower for coded frames, which work in more noise.
 * Acquisition sorts out the noise that passes. Each antenna counts by how well its own
 * halves agree, so one that has only noise does little harm. Results do not depend on how
 * the stream is cut.
 */
class preamble_search
{
public:
    preamble_search(const frame_layout& layout, int antennas);

    //! Triggers lie on multiples of this.
    int step() const { return d_step; }
    //! scan() reads this many samples before its range, and under 2 symbols after it.
    int history() const { return radius * d_step; }

    //! The triggers from \p first, a multiple of step(), at \p count such places.
    //! The \p others do not join the sum, and count only where one alone beats it.
    std::vector<trigger> scan(const antenna_views& samples,
                              std::int64_t first,
                              int count,
                              const antenna_views& others = {}) const;

    //! The strong triggers that a narrowband interferer at \p radians a sample hides from
    //! scan(). It reads one sample earlier.
    std::vector<trigger> scan_beside(double radians,
                                     const antenna_views& samples,
                                     std::int64_t first,
                                     int count) const;

private:
    // In steps, each a sixteenth of the FFT size.
    static constexpr int lag = 8;
    static constexpr int radius = 8, deep_radius = 2;
    int d_step;
    int d_window;
    float d_threshold, d_strong;
    float d_half_sign;
    bool d_deep;
};

} // namespace gr::ofdm_im
