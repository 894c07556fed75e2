// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What the linear detectors share, for subblocks that arrive as y = A x + noise.
//
// With C = (A^H A + load I)^-1, MMSE estimates x as C A^H y, where the load is the noise
// variance over the power of an entry of x. Without its bias, entry j is then a carrier
// of its own with the power gain 1 / C[j][j] - load, which any engine can detect.

#include "support/scratch.h"

#include <gnuradio/gr_complex.h>

#include <algorithm>
#include <cmath>

namespace gr::ofdm_im {

//! The load of an equaliser, for a channel whose A^H A has the mean diagonal \p power.
struct mmse_load {
    //! Zero forcing, but for what keeps a singular channel finite.
    static constexpr float least_share = 1e-6f, least = 1e-30f;

    float absolute; //!< from a known noise variance
    float share;    //!< of the power, if that is more

    static mmse_load for_noise(float load)
    {
        return { std::max(load, least), least_share };
    }
};

//! The sample and the real gain of a carrier that has y h* = \p z and |h|^2 = \p power.
inline void write_carrier(gr_complex z, float power, gr_complex& y, gr_complex& h)
{
    const float gain = std::sqrt(std::max(power, 0.0f));
    y = z * (gain > 0 ? 1 / gain : 0);
    h = gain;
}

/*!
 * Hard decisions with no knowledge of the noise: equalises for an SNR of 5, 15, 25 and
 * 60 dB, and keeps for each subblock the result that explains y best.
 *
 * decide(load, x, gains) writes the \p n decided points of each subblock, and their gain.
 */
template <class Decide>
void decide_for_any_noise(size_t count, int n, gr_complex* best, Decide decide)
{
    scratch<gr_complex> x(count * n);
    scratch<float> best_gains(count), gains(count);
    decide(mmse_load{ mmse_load::least, 0.3f }, best, best_gains.data());
    for (const float share : { 0.03f, 0.003f, mmse_load::least_share }) {
        decide(mmse_load{ mmse_load::least, share }, x.data(), gains.data());
        for (size_t s = 0; s < count; ++s)
            if (gains[s] > best_gains[s]) {
                best_gains[s] = gains[s];
                std::copy_n(x + s * n, n, best + s * n);
            }
    }
}

} // namespace gr::ofdm_im
