// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What goes into one pass through a frame's symbols, and what comes out.

#include "frame/header.h"
#include "receiver/repair/replay.h"
#include "receiver/track/dc_tracker.h"

namespace gr::ofdm_im {

//! A frame that has been found, and where to read it.
struct located_frame {
    sample_view samples;
    preamble start;
    header_fields header;                 //!< once it has been read
    std::int64_t limit;                   //!< no sample is read from here on
    std::vector<float> interference = {}; //!< as map_interference() gives it
};

//! How one pass goes through a payload.
struct pass_settings {
    //! It tracks by the decisions of every so many symbols, and by pilots alone between
    //! them. 0 is never.
    int learning_period = 1;
    //! It starts from the channel that the pass before it ended with. With a code, it
    //! tracks by what that pass decoded, in place of fresh decisions.
    bool hindsight = false;
    bool fading = false; //!< see gain_tracker::expect_fading()
    //! It follows the frequency, phase, level and timing from each symbol to the next.
    bool agile = false;
};

//! All that a pass leaves behind. One is used again and again, to keep its memory.
struct pass_result {
    explicit pass_result(const carrier_map& carriers) : channel(carriers) {}

    const frame_layout* kind = nullptr; //!< that the frame was taken for
    tracker channel;
    dc_tracker dc;
    std::vector<symbol_trace> trace; //!< from sync word 1 on
    //! Past the frame's limit if the sample clock's drift ran into it.
    std::int64_t end_wanted = 0;

    running_mean cfo_carriers; //!< that the symbols were read with

    // Of a payload.
    float level = 1; //!< of its points, over the pilots'
    bool intact = false;
    std::vector<uint8_t> payload;
    bool keeps_carriers = false;
    std::vector<gr_complex> carriers; //!< equalised

    //! In a bin, and always one that soft bits take.
    float noise_var() const
    {
        const gain_tracker& antenna = channel.antenna();
        // Where a code is needed, decisions are too often wrong to measure by.
        const float variance =
            kind->coded ? antenna.known_noise_var() : antenna.noise_var();
        return std::isnormal(variance) ? std::clamp(variance, 1e-20f, 1e20f) : 1;
    }
};

} // namespace gr::ofdm_im
