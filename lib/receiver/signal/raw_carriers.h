// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <vector>

namespace gr::ofdm_im {

//! A payload's data carriers, as the detector got them: received = gains * sent + noise.
struct raw_carriers {
    std::vector<gr_complex> received, gains;
};

} // namespace gr::ofdm_im
