// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/catalog.h"
#include "receiver/sync/preamble_estimate.h"
#include "receiver/repair/replay.h"
#include "receiver/track/tracker.h"

namespace gr::ofdm_im {

/*!
 * Demodulates the header and the payload of a frame that has been found.
 *
 * A frame gets more care only while it fails: all its decisions, then the channel that
 * the whole frame showed, and then the repair of each fault that its errors point to. An
 * I/Q image is the radio's, so the last one whose repair gave a packet is kept for later
 * frames.
 */
class demodulator
{
public:
    explicit demodulator(frame_catalog kinds);

    preamble measure(sample_view samples, sighting frame);

    //! \p start takes any repairs that the header needed.
    std::optional<header_fields> read_header(sample_view samples, preamble& start);

    void note_header(header_fields header, packet& result) const;

    bool is_coded(header_fields header) const
    {
        return d_kinds.layout(header.kind).coded;
    }

    //! What the last read measured on its frame.
    void describe(const preamble& start, packet& result) const;

    //! Where the last FFT window ends if the sample clocks agree.
    std::int64_t nominal_end(const preamble& start, header_fields header) const;

    struct outcome {
        bool intact;
        packet contents;
        std::int64_t end_wanted; //!< past the limit if the clock's drift ran into it
    };

    //! Reads no sample from \p limit on. \p equalized, if not null, gets the data
    //! carriers.
    outcome read_payload(sample_view samples,
                         preamble start,
                         header_fields header,
                         std::int64_t limit,
                         std::vector<gr_complex>* equalized);

private:
    //! One walk through a frame's symbols.
    struct pass {
        sample_view samples;
        std::int64_t window; //!< of the last symbol
        std::int64_t limit;
        std::int64_t end_wanted;
        size_t symbol;
        size_t learning_period; //!< in symbols, or 0; pilots alone track the others
    };

    std::int64_t window_end(const preamble& start, int symbols) const;
    pass begin(sample_view samples, const preamble& start, std::int64_t limit);
    void next_symbol(pass& walk, gr_complex* y, gr_complex* h);
    void learn(const gr_complex* x);
    float noise_var() const;
    float payload_level(const gr_complex* y, const gr_complex* h) const;
    bool may_be_unfilled(size_t payload_symbol) const;
    void read_body(pass& walk,
                   header_fields header,
                   bool believe,
                   std::vector<gr_complex>* equalized);
    std::optional<header_fields>
    try_header(sample_view samples, const preamble& start, const frame_layout& kind);
    void
    guess(size_t symbol, const gr_complex* y, const gr_complex* h, gr_complex* x) const;
    bool was_sent(sample_view samples, body_decoder& body);
    bool repair(sample_view samples, preamble& start);

    frame_catalog d_kinds;
    const frame_layout& d_layout;         //!< for what all kinds share
    const frame_layout* d_kind = nullptr; //!< that the last pass took its frame for
    size_t d_symbols = 0;
    const packet_decoder* d_modem = nullptr; //!< of its payload
    symbol_reader d_reader;
    preamble_estimator d_estimator;
    tracker d_tracker;
    std::vector<gr_complex> d_bins;
    std::vector<symbol_trace> d_trace; //!< of the last pass
    float d_level = 1;                 //!< of its payload
    gr_complex d_image = 0;
    dc_estimate d_dc;
    int d_dc_place = 0; //!< the first of the few bins that DC leaks into
    std::vector<gr_complex> d_dc_signature; //!< on those bins
};

} // namespace gr::ofdm_im
