// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/frame_layout.h"
#include "receiver/signal/drift_filter.h"
#include "receiver/signal/symbol_reader.h"

namespace gr::ofdm_im {

/*!
 * Tracks a carrier frequency offset (CFO) that changes within a frame, so that it can be
 * removed before each FFT.
 *
 * A symbol's prefix and its copy differ in phase by the CFO, in turns. That needs neither
 * pilots nor decisions, and is known before the symbol's FFT. It follows steps of under
 * half a carrier, and any drift that is smooth.
 */
class frequency_tracker
{
public:
    frequency_tracker(const frame_layout& layout, double cfo_carriers);

    //! The offset in carriers in the FFT window at \p position. It reads nothing from
    //! \p limit on.
    double
    follow(sample_view samples, gr_complex dc, std::int64_t position, std::int64_t limit);

private:
    int d_fft_len;
    int d_reach; //!< of the samples that are compared, on either side of a window's start
    drift_filter d_offset;
};

} // namespace gr::ofdm_im
