// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/symbol_reader.h"
#include "receiver/track/gain_tracker.h"

#include "frame/frame_layout.h"

namespace gr::ofdm_im {

/*!
 * Looks for narrowband interferers that come and go within a frame, by the energy that
 * they add. Decisions would hide it, as a dense constellation has a point near any value.
 *
 * \p reader is tuned to the frame, with a taper, and \p antenna has just started on it.
 * Gives a weight for each place in each of so many \p symbols from the header on, or none
 * if there is no such signal.
 */
std::vector<float> map_interference(const frame_layout& layout,
                                    symbol_reader& reader,
                                    sample_view samples,
                                    const gain_tracker& antenna,
                                    int symbols);

} // namespace gr::ofdm_im
