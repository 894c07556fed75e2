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
    //! If not, it only measures.
    bool decodes = true;
    //! A failure is of no use to a later pass, so it may stop at the first sign of one.
    bool gives_up = true;
    //! Where this is finite, it also spares itself a decoding that must fail.
    double most_decoding_work = INFINITY;

    static constexpr pass_settings by_pilots() { return { 0 }; }
    static constexpr pass_settings by_each_symbol() { return { 0, false, false, true }; }
    static constexpr pass_settings in_full()
    {
        return { 1, false, false, false, true, false };
    }
    static constexpr pass_settings in_hindsight() { return { 1, true }; }
    static constexpr pass_settings in_fading() { return { 1, false, true }; }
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

    running_mean retuning; //!< in carriers from the start's offset, if it is agile

    bool fading = false;      //!< it has expected that
    bool by_decisions = true; //!< it has learned from some

    // Of a payload.
    float level = 1; //!< of its points, over the pilots'
    bool decoded = false;
    bool intact = false;
    double work = 0; //!< as work.h counts it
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
