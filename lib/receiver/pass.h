// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What goes into one pass through a frame's symbols, and what comes out.

#include "frame/header.h"
#include "receiver/fit/channel_estimator.h"
#include "receiver/repair/replay.h"
#include "receiver/signal/raw_carriers.h"
#include "receiver/track/channel_matrix.h"
#include "receiver/track/dc_tracker.h"
#include "receiver/track/prefix_match.h"

namespace gr::ofdm_im {

//! How many carriers are demapped at once: few enough to stay in the cache.
constexpr size_t chunk_carriers = 4096;

//! A frame that has been found, and where to read it.
struct located_frame {
    antenna_views samples; //!< after the start's antenna_mix
    preamble start;
    header_fields header;                 //!< once it has been read
    std::int64_t limit;                   //!< no sample is read from here on
    std::vector<float> interference = {}; //!< as map_interference() gives it
    timing_jump jump = {};                //!< for a pass that expects jumps
    float level = 1;                      //!< as the first try found it
    std::shared_ptr<std::vector<gr_complex>>
        mixed = {}; //!< holds the mixed samples, if they are a copy

    //! The samples of the best antenna.
    frame_samples samples_of(const frame_layout& kind) const
    {
        const tuning& best = start.best().fine;
        return {
            kind, samples[best.input], best, 2 + kind.symbols(header.body_bytes), limit
        };
    }
};

//! What a pass expects of the channel.
enum class channel_model {
    steady,  //!< gains that hardly change, and a phase that drifts
    jumping, //!< the frequency, phase, level and timing may change in any symbol
    // The rest are passes of the channel_estimator: any gain may change in any symbol.
    fitted,   //!< from the pilots
    tracked,  //!< from decision-directed tracking
    refitted, //!< from the last pass and its decoder: code-aided re-estimation
};

//! How one pass goes through a payload.
struct pass_settings {
    static constexpr int pilots_only = 0, every_symbol = 1;

    channel_model model = channel_model::steady;
    //! It makes a decision-directed update of the channel every so many symbols, and
    //! tracks by pilots alone between them.
    int learning_period = every_symbol;
    //! If false, the pass only measures.
    bool decodes = true;
    //! Set if no later pass needs the result of a failure. The pass may then stop at the
    //! first sign of one.
    bool gives_up = true;
    //! As in decoding_effort. If it is finite, the pass also skips a decoding that cannot
    //! succeed at the frame's SNR.
    double most_decoder_steps = INFINITY;

    bool fits() const { return model >= channel_model::fitted; }
};

//! The results of a pass. One object serves all passes, so that its memory is reused.
struct pass_result {
    explicit pass_result(const carrier_map& carriers)
        : channel(carriers), matrix(carriers)
    {
    }

    const frame_layout* kind = nullptr; //!< the kind that the frame was read as
    tracker channel;
    channel_matrix matrix; //!< if has_matrix
    bool has_matrix = false;
    dc_tracker dc[max_rx_antennas];  //!< in the order of the start's antennas
    std::vector<symbol_trace> trace; //!< from sync word 1 on
    //! The end that the pass needed. Sample clock drift can move it past the frame's
    //! limit.
    std::int64_t end_wanted = 0;

    //! The CFO in carriers, relative to the start's, in a pass that expects jumps.
    running_mean retuning;

    bool is_fitted = false;
    bool is_blind = false;       //!< fitted to pilots that did not resolve all paths
    channel_estimator estimator; //!< if is_fitted
    prefix_tuning change;        //!< likewise: the change to the start's tuning
    double fade_db = 0;          //!< as in packet
    float first_noise_var = 1;   //!< by the sync words

    bool by_decisions = true; //!< it made decision-directed updates

    // Only a pass through a payload sets the rest.
    float level = 1; //!< of its points, over the pilots'
    bool decoded = false;
    bool intact = false;
    double decoder_steps = 0;
    std::vector<uint8_t> payload;
    bool keeps_carriers = false, keeps_raw = false;
    std::vector<gr_complex> carriers; //!< equalised
    raw_carriers raw;

    void start_channel(const preamble& start)
    {
        per_antenna<combiner::estimate> estimates;
        for (const antenna_start& each : start.antennas)
            estimates.push_back({ each.channel.data(), each.energy.data() });
        channel.start(
            estimates, start.best().noise_var, start.common_noise, start.rate_var);
        first_noise_var = channel.sum().first_noise_var();
    }

    //! How far the pass's noise lies above that of the sync words.
    double noise_rise_db() const
    {
        return 10 * std::log10(noise_var() / first_noise_var);
    }

    //! Whether the frame's Shannon capacity holds so many bytes, with this margin in SNR.
    bool within_capacity(int bytes, double margin_db) const
    {
        const double snr =
            channel.sum().symbol_energy() / (kind->carriers.used_count * noise_var());
        const double cells =
            double(kind->payload_symbols(bytes)) * kind->payload.carriers();
        return cells * std::log2(1 + snr * std::exp(-margin_db * M_LN10 / 10)) >=
               8 * bytes;
    }

    //! False if work is limited and the SNR is too low for any decoder to succeed.
    bool may_decode(const pass_settings& settings, int bytes) const
    {
        // A frame's SNR may be estimated this much too low, and the ladder's rates need a
        // further 1.5 dB.
        constexpr double hopeless_db = -0.4;
        return !kind->coded || !std::isfinite(settings.most_decoder_steps) ||
               within_capacity(bytes, hopeless_db);
    }

    //! Takes the data carriers and the gains of \p count payload symbols.
    void take_symbols(packet_decoder& decoder,
                      const gr_complex* y,
                      const gr_complex* h,
                      size_t first,
                      size_t count,
                      float noise)
    {
        if (decoded) {
            decoder.demap(y, h, first, count, noise);
            work::count(kind->coded ? work::soft_bit : work::hard_bit,
                        count * kind->payload.bits_per_symbol());
        }
        const size_t values = count * kind->payload.carriers();
        for (size_t j = 0; keeps_carriers && j < values; ++j)
            carriers.push_back(zero_forced(y[j], h[j] * level));
        if (keeps_raw) {
            raw.received.insert(raw.received.end(), y, y + values);
            raw.gains.insert(raw.gains.end(), h, h + values);
        }
    }

    //! The noise variance in one bin, kept in the range that the LLRs can use.
    float noise_var() const
    {
        const combiner& sum = channel.sum();
        // At SNRs that need a code, decisions are wrong too often to measure noise by.
        return tame_variance(kind->coded || !by_decisions ? sum.known_noise_var()
                                                          : sum.noise_var());
    }
};

} // namespace gr::ofdm_im
