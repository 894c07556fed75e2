// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The link with the ports of digital.ofdm_tx and ofdm_rx. Packets are tagged streams of
// bytes, which unlike PDUs hold their source back when the other side is slow.

#include <gnuradio/block.h>
#include <gnuradio/ofdm_im/frame_format.h>

#include <string>

namespace gr::ofdm_im {

/*!
 * Each packet becomes a burst at the stock level, where a carrier has the amplitude 1,
 * or with this \p peak, which may pass 1.
 * A tag on a packet's last byte moves to the burst's last sample, and any other to its
 * first. A packet that is too long is logged and dropped.
 */
OFDM_IM_API block_sptr make_tagged_transmitter(const frame_format& format,
                                               const std::string& length_tag_key,
                                               int rolloff,
                                               std::optional<float> peak);

} // namespace gr::ofdm_im
