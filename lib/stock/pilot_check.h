// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/carrier_map.h"

#include <cmath>
#include <complex>

namespace gr::ofdm_im {

/*!
 * Tells when the received pilots are not the expected ones.
 *
 * With the channel and their own values taken out, the right pilots all point one way,
 * which turns little from a symbol to the next. Noise can spoil a frame, so it blames the
 * settings only when most frames are spoiled.
 */
class pilot_check
{
public:
    //! Takes the span of each symbol, \p stride apart, and the gains before the first.
    void add_frame(const carrier_map& map,
                   const gr_complex* bins,
                   int stride,
                   int symbols,
                   int first_row,
                   const gr_complex* gains)
    {
        gr_complex direction = 1;
        int misfits = 0;
        bool first_fits = true;
        for (int s = 0; s < symbols; ++s, bins += stride) {
            const point_list& row = map.pilot_row(first_row + s);
            gr_complex sum = 0;
            float most = 0;
            for (std::size_t j = 0; j < row.size(); ++j) {
                const int place = map.at(first_row + s).pilots[j];
                const gr_complex match = bins[place] * std::conj(gains[place] * row[j]);
                sum += match;
                most += std::abs(match);
            }
            // One wrong sign among four pilots gives 0.5.
            if ((sum * std::conj(direction)).real() < 0.65f * most) {
                ++misfits;
                first_fits &= s > 0;
            }
            direction = std::polar(1.0f, std::arg(sum));
        }
        ++d_frames;
        d_spoiled += !first_fits || 5 * misfits > symbols;
    }

    bool pilots_are_wrong() const { return d_spoiled >= 3 && 2 * d_spoiled > d_frames; }

private:
    long d_frames = 0, d_spoiled = 0;
};

} // namespace gr::ofdm_im
