// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/catalog.h"
#include "receiver/frame_log.h"

namespace gr::ofdm_im {

//! How many frames have failed since the last intact one.
inline std::uint64_t failures_in_a_row(const frame_log::counters& counts)
{
    return counts.bad_headers.frames + counts.bad_payloads.frames;
}

//! A line for the log, with the likely cause of those failures. There must be some.
std::string failure_advice(const frame_log::counters& counts, const frame_catalog& kinds);

} // namespace gr::ofdm_im
