// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/carrier_map.h"
#include "support/transform.h"

namespace gr::ofdm_im {

/*!
 * The mean power spectrum of a stretch of the stream (Welch), and what stands out of it.
 *
 * Every segment counts alike whatever its level, so one loud click hides nothing.
 */
class spectrum
{
public:
    static constexpr int size = 2048;

    //! \p fft has that size.
    spectrum(transform<true>& fft, const gr_complex* samples, size_t count);

    //! The bins of narrow peaks, the clearest first.
    std::vector<int> peaks() const;

    //! Marks the bins that are far louder than the strongest stretch as wide as a frame:
    //! 3 dB outside the frame's own band, and 9 dB inside, where multipath makes humps.
    std::vector<bool> loud_bins(const carrier_map& carriers) const;

private:
    float at(int bin) const { return d_power[bin & (size - 1)]; }
    float floor_beside(int bin, int side) const;

    std::vector<float> d_power;
    int d_segments = 0;
};

} // namespace gr::ofdm_im
