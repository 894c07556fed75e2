// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/api.h>

#include <string>
#include <vector>

namespace gr::ofdm_im::simd {

//! The Highway targets that are built in and that this CPU runs, best first.
OFDM_IM_API std::vector<std::string> targets();

OFDM_IM_API std::string current_target();

//! Switches all kernels to one of targets(). Call it while no other thread works.
OFDM_IM_API void set_target(const std::string& name);

} // namespace gr::ofdm_im::simd
