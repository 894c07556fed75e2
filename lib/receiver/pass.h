// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What goes into one pass through a frame's symbols, and what comes out.

#include "frame/header.h"
#include "receiver/repair/replay.h"
#include "receiver/track/channel_matrix.h"
#include "receiver/track/dc_tracker.h"

namespace gr::ofdm_im {

//! A frame that has been found, and where to read it.
struct located_frame {
    antenna_views samples; //!< after the start's mix
    preamble start;
    header_fields header;                 //!< once it has been read
    std::int64_t limit;                   //!< no sample is read from here on
    std::vector<float> interference = {}; //!< as map_interference() gives it
    std::shared_ptr<std::vector<gr_complex>>
        mixed = {}; //!< holds the samples, if any does
};

//! What a pass expects of the channel.
enum class channel_model {
    steady,  //!< gains that hardly change, and a phase that drifts
    jumping, //!< the frequency, phase, level and timing may change in any symbol
    fading,  //!< see gain_tracker::expect_fading()
    //! The channel that the pass before it ended with. With a code, it learns from what
    //! that pass decoded, in place of fresh decisions: code-aided re-estimation.
    hindsight,
};

//! How one pass goes through a payload.
struct pass_settings {
    static constexpr int pilots_only = 0, every_symbol = 1;

    channel_model model = channel_model::steady;
    //! It makes a decision-directed update of the channel every so many symbols, and
    //! tracks by pilots alone between them.
    int learning_period = every_symbol;
    //! If not, it only measures.
    bool decodes = true;
    //! A failure is of no use to a later pass, so it may stop at the first sign of one.
    bool gives_up = true;
    //! As in decoding_effort. Where this is finite, it also spares itself a decoding that
    //! must fail.
    double most_decoder_steps = INFINITY;
};

//! All that a pass leaves behind. One is used again and again, to keep its memory.
struct pass_result {
    explicit pass_result(const carrier_map& carriers)
        : channel(carriers), matrix(carriers)
    {
    }

    const frame_layout* kind = nullptr; //!< that the frame was taken for
    tracker channel;
    channel_matrix matrix; //!< if has_matrix
    bool has_matrix = false;
    dc_tracker dc[max_rx_antennas];  //!< in the order of the start's antennas
    std::vector<symbol_trace> trace; //!< from sync word 1 on
    //! Past the frame's limit if the sample clock's drift ran into it.
    std::int64_t end_wanted = 0;

    running_mean retuning; //!< in carriers from the start's offset, if it expects jumps

    bool fading = false;      //!< it has expected that
    bool by_decisions = true; //!< it has learned from some

    // Of a payload.
    float level = 1; //!< of its points, over the pilots'
    bool decoded = false;
    bool intact = false;
    double decoder_steps = 0;
    std::vector<uint8_t> payload;
    bool keeps_carriers = false;
    std::vector<gr_complex> carriers; //!< equalised

    void start_channel(const preamble& start)
    {
        per_antenna<combiner::estimate> estimates;
        for (const antenna_start& each : start.antennas)
            estimates.push_back({ each.channel.data(), each.energy.data() });
        channel.start(
            estimates, start.best().noise_var, start.common_noise, start.rate_var);
    }

    //! Over the noise of the sync words.
    double noise_rise_db() const
    {
        return 10 * std::log10(noise_var() / channel.sum().first_noise_var());
    }

    //! Whether the best code could carry so many bytes in the frame, with a margin to
    //! spare.
    bool within_capacity(int bytes, double margin_db) const
    {
        const double snr =
            channel.sum().symbol_energy() / (kind->carriers.used_count * noise_var());
        const double cells =
            double(kind->payload_symbols(bytes)) * kind->payload.carriers();
        return cells * std::log2(1 + snr * std::exp(-margin_db * M_LN10 / 10)) >=
               8 * bytes;
    }

    //! In a bin, and always one that soft bits take.
    float noise_var() const
    {
        const combiner& sum = channel.sum();
        // Where a code is needed, decisions are too often wrong to measure by.
        const float variance =
            kind->coded || !by_decisions ? sum.known_noise_var() : sum.noise_var();
        return std::isnormal(variance) ? std::clamp(variance, 1e-20f, 1e20f) : 1;
    }
};

} // namespace gr::ofdm_im
