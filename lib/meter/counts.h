// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>

namespace gr::ofdm_im {

//! What a meter adds up for one point. Python reads it as a row, in this order.
struct point_counts {
    enum field {
        sent,
        heard,  //!< frames whose bits were counted. The others are lost
        failed, //!< of those heard
        cut,    //!< of those lost: by a gap in the samples
        unlike, //!< of those heard: strong, and yet nothing like what was expected
        snr,    //!< the sum of the carrier SNRs of those heard, as ratios
        // Each of these is followed by its errors, and by each frame's errors squared.
        bits,
        index_bits = bits + 3,
        symbol_bits = index_bits + 3,
        symbols = symbol_bits + 3,
        fields = symbols + 3
    };

    double& operator[](field name) { return values[name]; }
    double operator[](field name) const { return values[name]; }

    //! For a single frame.
    void set_tally(field name, double trials, double errors)
    {
        values[name] = trials;
        values[name + 1] = errors;
        values[name + 2] = errors * errors;
    }

    void add(const point_counts& other)
    {
        for (std::size_t j = 0; j < values.size(); ++j)
            values[j] += other.values[j];
    }

    std::array<double, fields> values{};
};

} // namespace gr::ofdm_im
