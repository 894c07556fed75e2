// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The sender with the ports of digital.ofdm_tx. Packets are tagged streams of
// bytes, which unlike PDUs hold their source back when the other side is slow.

#include <gnuradio/block.h>
#include <gnuradio/ofdm_im/settings.h>

namespace gr::ofdm_im {

/*!
 * Each packet becomes a burst at the stock level, where a carrier has the amplitude 1,
 * or with the peak of the \p settings, which may pass 1.
 * A tag on a packet's last byte moves to the burst's last sample, and any other to its
 * first. A packet that is too long is logged and dropped.
 */
OFDM_IM_API block_sptr make_tagged_transmitter(const frame_format& format,
                                               const burst_settings& settings);

} // namespace gr::ofdm_im
