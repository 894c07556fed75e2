// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstdint>

namespace gr::ofdm_im {

//! Samples addressed by their position in the whole stream.
struct sample_view {
    const gr_complex* data;
    std::int64_t first;

    const gr_complex* at(std::int64_t position) const
    {
        return data + (position - first);
    }
};

} // namespace gr::ofdm_im
