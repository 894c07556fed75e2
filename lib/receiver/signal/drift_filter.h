// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::ofdm_im {

//! A Kalman filter for a value that drifts at a nearly constant rate, one step a symbol.
class drift_filter
{
public:
    drift_filter() = default;

    //! Variances: of the start, of its rate, and of the random walk of each in a step.
    drift_filter(double rate,
                 double value_var,
                 double rate_var,
                 double value_walk,
                 double rate_walk)
        : rate(rate), d_vv(value_var), d_rr(rate_var), d_value_walk(value_walk),
          d_rate_walk(rate_walk)
    {
    }

    void set_value_walk(double variance) { d_value_walk = variance; }

    void advance()
    {
        value += rate;
        d_vv += 2 * d_vr + d_rr + d_value_walk;
        d_vr += d_rr;
        d_rr += d_rate_walk;
    }

    //! Takes a measurement of value + \p error. Returns how far the value moved.
    double correct(double error, double variance)
    {
        // An error far beyond the model's is a jump. The value follows it, and the rate
        // stays.
        if (error * error > jump_sigmas * jump_sigmas * (d_vv + variance))
            d_vv += error * error;
        const double share = 1 / (d_vv + variance), value_gain = d_vv * share,
                     rate_gain = d_vr * share;
        value += value_gain * error;
        rate += rate_gain * error;
        d_rr -= rate_gain * d_vr;
        d_vv *= 1 - value_gain;
        d_vr *= 1 - value_gain;
        return value_gain * error;
    }

    double value = 0;
    double rate = 0;

private:
    static constexpr double jump_sigmas = 6;

    double d_vv = 0, d_vr = 0, d_rr = 0;
    double d_value_walk = 0, d_rate_walk = 0;
};

} // namespace gr::ofdm_im
