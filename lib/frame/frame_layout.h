// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/carrier_map.h"

#include <gnuradio/ofdm_im/frame_format.h>

namespace gr::ofdm_im {

//! A checked frame format, with what the modulator and the receiver derive from it.
struct frame_layout {
    frame_layout(const scheme& payload, const frame_format::config& complete);

    //! For a body of payload and CRC.
    int payload_symbols(int body_bytes) const;

    frame_format::config settings;
    scheme payload;
    scheme header; //!< plain BPSK on the data carriers
    carrier_map carriers;
    int fft_len;
    int cp_len;
    int symbol_len;
    bool coded;
    int header_symbols;
    point_list sync[2]; //!< over the span
    float half_sign;    //!< sync word 1's second half over its first: -1 on odd carriers
};

} // namespace gr::ofdm_im
