// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/api.h>

#include <string>
#include <vector>

namespace gr::ofdm_im::simd {

//! The Highway targets that are built in and that this CPU runs, best first, and never
//! none. AVX2 is there twice: "AVX2 without PDEP" leaves out the instructions PDEP and
//! PEXT.
OFDM_IM_API std::vector<std::string> targets();

OFDM_IM_API std::string current_target();

//! Switches all kernels to one of targets(). Call it while no other thread works.
OFDM_IM_API void set_target(const std::string& name);

//! Whether deposit() and extract() are one quick instruction each. A kernel that uses
//! them needs another way for when they are not.
bool quick_deposit();

} // namespace gr::ofdm_im::simd
