// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/frame_layout.h"
#include "modulator/peak_kernels.h"
#include "support/transform.h"

namespace gr::ofdm_im {

//! What one symbol stands.
struct tolerance {
    float allowance = 0; //!< as cancel_peaks() takes it
    //! If it has no code, what must still read its data carriers.
    const scheme* detector = nullptr;
    const int* data_bins = nullptr; //!< where those are
};

//! How hard the symbols of one kind of frame are clipped. Their RMS was 1.
struct clipping {
    cancelling_pulse pulse;
    float limit;
    //! The noise that the format stands, in all of a symbol's carriers.
    float noise;
    bool scrambled;
    //! On average: what is left of a carrier's amplitude, and the power of its errors.
    float gain = 1, distortion = 0;

    //! For one of so many symbols of \p data that share a code, or have none. A symbol
    //! that needs more keeps the rest of its peaks, and the burst is quieter.
    tolerance tolerance_of(const scheme& data, bool coded, size_t symbols) const;
};

/*!
 * Turns bins into symbols whose envelope stays under a limit.
 *
 * Each peak is cancelled by a pulse that lies on the used carriers alone, so the spectrum
 * outside them stays as it was. Not for use by two threads at once.
 */
class peak_limiter
{
public:
    //! Bursts fade from one symbol to the next over \p rolloff samples.
    peak_limiter(std::shared_ptr<const frame_layout> layout, int rolloff);

    //! For the greatest range under a fixed peak.
    clipping best_for(const frame_layout& kind);

    //! Takes fft_len bins whose samples have an RMS of 1, and gives as many samples. They
    //! last until the next call.
    const gr_complex*
    limit(const gr_complex* bins, const clipping& level, tolerance stands);

    //! Forgets the symbols so far, which belong to no burst.
    void forget() { d_highest = 0; }

    //! The highest point of the burst that has been made of the symbols since the last
    //! call.
    float finish(const gr_complex* burst, size_t count);

private:
    void find_used_bins();
    bool is_readable(const gr_complex* bins, float gain, const tolerance& stands);
    float highest_in(const gr_complex* burst,
                     std::ptrdiff_t count,
                     std::ptrdiff_t first,
                     int length) const;

    const std::shared_ptr<const frame_layout> d_layout;
    //! A pulse spans the whole symbol, and so need not be cut short.
    const bool d_exact;
    const bool d_smooth_seams;
    transform<false> d_envelope, d_ifft;
    transform<true> d_fft;
    const interpolator d_between;
    float d_highest = 0;
};

} // namespace gr::ofdm_im
