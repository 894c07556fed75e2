// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What all blocks that send frames take, and what all that receive them take.

#include <gnuradio/ofdm_im/adaptive_format.h>

#include <variant>

namespace gr::ofdm_im {

//! Either format converts to it.
using any_format = std::variant<frame_format, adaptive_format>;

//! How a packet becomes a burst.
struct burst_settings {
    //! These three are as in frame_format::modulate().
    float amplitude = frame_format::default_amplitude;
    int rolloff = 0;
    std::optional<float> peak = std::nullopt;
    //! The first rate of an adaptive_format. A frame_format has only rate 0.
    int rate = 0;
    //! The tag on a burst's first sample, with its length, padding included. Empty for
    //! none.
    std::string length_tag_key = "packet_len";
    //! Zeros before and after the frame.
    int pad_front = 0;
    int pad_back = 0;
    //! More zeros make the burst a multiple of so many samples.
    int pad_multiple = 1;
    //! Zeros that follow a burst when no packet waits. They push it out of a radio that
    //! sends only full buffers.
    int pad_idle = 0;
};

//! How samples become packets.
struct receiver_settings {
    //! Read beside a frame_format, whose carriers it must share.
    std::optional<adaptive_format> also = std::nullopt;
    //! Scales the budget of work for each sample, within which frames that fail are tried
    //! again. At 1, no input takes over 8 times as long as good uncoded frames. Infinity
    //! lifts the limit.
    double effort = 1;
    //! More, up to 16, read faster and give the same packets.
    int threads = 1;
    //! Up to 4, which share a clock and an oscillator. A block has an input for each.
    int rx_antennas = 1;
};

} // namespace gr::ofdm_im
