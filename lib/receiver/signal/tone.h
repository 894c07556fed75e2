// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/kernels.h"
#include "support/phasor.h"
#include "support/scratch.h"

#include <algorithm>

namespace gr::ofdm_im {

//! amplitude * exp(j step t), at the sample t.
struct tone {
    double step;
    gr_complex amplitude;

    //! Takes it out of exactly \p count samples, the first of which has t = \p first.
    void subtract(gr_complex* samples, size_t count, std::int64_t first) const
    {
        const size_t run = std::min<size_t>(count, 512);
        scratch<gr_complex> ramp(run);
        write_ramp(0, step, run, ramp);
        for (size_t at = 0; at < count; at += run)
            subtract_scaled(ramp,
                            amplitude * phasor(step * (first + std::int64_t(at))),
                            std::min(run, count - at),
                            samples + at);
    }
};

} // namespace gr::ofdm_im
