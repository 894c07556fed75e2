// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The blocks behind file_rx, stream_rx, meter_rx and ofdm_rx.

#include "meter/meter.h"

#include <gnuradio/ofdm_im/receiver.h>

#include <functional>

namespace gr::ofdm_im {

using take_packets = std::function<void(std::vector<packet>)>;
using note_counts = std::function<void(const frame_log::counters&)>;

//! It gives packets to \p take, and calls \p stopped each time the flowgraph stops or
//! locks.
OFDM_IM_API receiver::sptr make_packet_sink(const any_format& format,
                                            const receiver_settings& settings,
                                            take_packets take,
                                            note_counts stopped);

//! It feeds \p counter. It calls \p review about once a second while samples come, and
//! with true each time the flowgraph stops or locks.
OFDM_IM_API receiver::sptr make_meter_sink(std::shared_ptr<meter> counter,
                                           const receiver_settings& settings,
                                           double samp_rate,
                                           std::function<void(bool)> review);

//! Gives the payloads as plain bytes. The first one after a hole has the tag
//! "packets_lost", with their count.
class OFDM_IM_API stream_receiver : virtual public receiver
{
public:
    static std::shared_ptr<stream_receiver> make(const any_format& format,
                                                 const receiver_settings& settings);

    virtual std::uint64_t lost() const = 0;
};

//! Each intact payload comes out with the tags that the stock receiver gives it.
OFDM_IM_API receiver::sptr make_tagged_receiver(const frame_format& format,
                                                const receiver_settings& settings,
                                                const std::string& length_tag_key,
                                                const std::string& number_tag_key);

} // namespace gr::ofdm_im
