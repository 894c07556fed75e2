// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/carrier_map.h"
#include "receiver/signal/drift_filter.h"
#include "receiver/signal/kernels.h"

namespace gr::ofdm_im {

/*!
 * Follows what the oscillator and the sample clock do to a frame, which all antennas of
 * a radio share: each symbol's carriers turn by phase + slope * (place - centre).
 *
 * The phase follows the CFO that is left, and phase noise. The slope follows the sample
 * clock, to about 100 ppm.
 */
class phase_tracker
{
public:
    explicit phase_tracker(const carrier_map& carriers) : d_map(carriers) {}

    //! Errors of the phase and of the slope are uncorrelated about \p centre. \p rate_var
    //! is the variance of the phase step per symbol.
    void start(float centre, double rate_var);
    //! Takes the phase of each symbol nearly from that symbol alone.
    void expect_jumps();

    //! Goes on to the next symbol.
    void advance();
    //! Takes a fit of that symbol, and returns the rotation that it added to the phase.
    gr_complex correct(const phase_fit& fit, float noise_var);

    int symbols() const { return d_symbols; }
    float centre() const { return d_centre; }

    //! The phase at place 0, and its step from one place to the next.
    double phase() const { return d_phase.value - d_slope.value * d_centre; }
    double slope() const { return d_slope.value; }
    gr_complex turn_at(int place) const;
    //! The mean phase step a symbol at DC.
    double phase_rate() const;

    //! By how many samples the signal has slid later since the start.
    double delay() const;
    //! Tells it that so many samples were lost, or that the FFT window moved so much
    //! later. If negative, they were repeated.
    void slip(int samples);

private:
    const carrier_map& d_map;
    float d_centre = 0;
    drift_filter d_phase, d_slope;
    int d_symbols = 0;
};

} // namespace gr::ofdm_im
