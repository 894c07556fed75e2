// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The blocks behind file_rx, stream_rx and ofdm_rx.

#include "receiver/frame_log.h"

#include <gnuradio/block.h>
#include <gnuradio/ofdm_im/settings.h>

#include <functional>

namespace gr::ofdm_im {

using take_packets = std::function<void(std::vector<packet>)>;
using note_counts = std::function<void(const frame_log::counters&)>;

class OFDM_IM_API packet_sink : virtual public gr::block
{
public:
    //! It gives packets to \p take, and calls \p stopped each time the flowgraph stops
    //! or locks.
    static std::shared_ptr<packet_sink> make(const any_format& format,
                                             const receiver_settings& settings,
                                             take_packets take,
                                             note_counts stopped);

    //! Of the last frame's header, whether the frame passed or not. NaN before the first.
    virtual double snr_db() const = 0;
};

//! Gives the payloads as plain bytes. The first one after a hole has the tag
//! "packets_lost", with their count.
class OFDM_IM_API stream_receiver : virtual public gr::block
{
public:
    static std::shared_ptr<stream_receiver> make(const any_format& format,
                                                 const receiver_settings& settings);

    virtual std::uint64_t packets() const = 0;
    virtual std::uint64_t lost() const = 0;
};

//! Each intact payload comes out with the tags that the stock receiver gives it.
OFDM_IM_API block_sptr make_tagged_receiver(const frame_format& format,
                                            const receiver_settings& settings,
                                            const std::string& length_tag_key,
                                            const std::string& number_tag_key);

} // namespace gr::ofdm_im
