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
 * The phase follows the carrier offset that is left, and phase noise. The slope follows
 * the sample clock, to about 100 ppm.
 */
class phase_tracker
{
public:
    explicit phase_tracker(const carrier_map& carriers) : d_map(carriers) {}

    //! About \p centre, errors of phase and of slope do not mix. \p rate_var is the
    //! variance of the phase step a symbol.
    void start(float centre, double rate_var);
    //! Starts the same frame again, with the mean rates that this pass found.
    void rewind();
    void expect_fading();
    //! Takes the phase of each symbol nearly from that symbol alone.
    void expect_jumps();

    //! Goes on to the next symbol.
    void advance();
    //! Takes a fit of that symbol, and returns the turn that the phase took.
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
    //! Tells it that the FFT window moved \p samples later.
    void move_window(int samples);
    //! Tells it that so many samples were lost, or if negative, repeated.
    void slip(int samples);

private:
    void reset(double phase_rate, double slope_rate, double rate_var, double clock_share);

    const carrier_map& d_map;
    float d_centre = 0;
    drift_filter d_phase, d_slope;
    int d_symbols = 0;
    int d_moved = 0; //!< samples, by which the window has
};

} // namespace gr::ofdm_im
