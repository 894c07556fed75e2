// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

namespace gr::ofdm_im {

//! The tag that holds a packet's bits before padding.
inline pmt::pmt_t bits_tag_key() { return pmt::intern("ofdm_im_bits"); }

} // namespace gr::ofdm_im
