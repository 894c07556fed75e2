// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/spectrum.h"

namespace gr::ofdm_im {

/*!
 * Takes bins of a spectrum down by 60 dB, and passes whatever lies 1/70 of the sample
 * rate or more away from them unchanged, with no delay.
 */
class notch_filter
{
public:
    //! An output depends on this many inputs on either side.
    static constexpr int reach = 128;
    //! The outputs of one run().
    static constexpr int hop = spectrum::size - 2 * reach;

    //! The bins to stop, so that the filter's flanks lie outside these.
    static std::vector<bool> widened(const std::vector<bool>& bins);

    //! It borrows \p fft, which has the size of a spectrum.
    notch_filter(transform<true>& fft, const std::vector<bool>& stopped);

    //! Filters from samples[first] on. Samples outside the \p count count as 0.
    void
    run(const gr_complex* samples, size_t count, std::ptrdiff_t first, gr_complex* out);

private:
    transform<true>& d_fft;
    std::vector<float> d_response;
};

} // namespace gr::ofdm_im
