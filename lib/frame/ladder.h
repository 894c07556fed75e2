// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>

namespace gr::ofdm_im {

//! One subblock over all data carriers.
struct rung {
    const char* constellation;
    bool half_active; //!< k = n / 2, or else k = n
    const char* fec;
    std::optional<double> shaped_bits;
};

//! Part of air format 2, so it never changes. docs/choosing-a-scheme.md has the reasons.
inline constexpr rung standard_ladder[] = {
    { "bpsk", false, "ldpc-1/2", {} },  { "bpsk", false, "ldpc-2/3", {} },
    { "qpsk", false, "ldpc-1/2", {} },  { "16qam", false, "ldpc-1/2", 1.5 },
    { "16qam", false, "ldpc-2/3", 2 },  { "16qam", false, "ldpc-3/4", 2.5 },
    { "64qam", false, "ldpc-3/4", 3 },  { "64qam", false, "ldpc-3/4", 3.5 },
    { "64qam", false, "ldpc-3/4", 4 },  { "64qam", false, "ldpc-5/6", 4.5 },
    { "256qam", false, "ldpc-5/6", 5 }, { "256qam", false, "ldpc-5/6", 5.5 },
    { "256qam", false, "ldpc-5/6", 6 }, { "bpsk", true, "none", {} },
};

} // namespace gr::ofdm_im
