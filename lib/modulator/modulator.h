// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/catalog.h"
#include "modulator/peak_limiter.h"

#include <map>
#include <tuple>

namespace gr::ofdm_im {

//! As frame_format::modulate() takes them.
struct envelope_settings {
    float amplitude = frame_format::default_amplitude;
    int rolloff = 0;
    std::optional<float> peak = std::nullopt;

    bool operator==(const envelope_settings& other) const
    {
        return std::tie(amplitude, rolloff, peak) ==
               std::tie(other.amplitude, other.rolloff, other.peak);
    }
};

//! Turns payloads into bursts. Not for use by two threads at once.
class modulator
{
public:
    modulator(frame_catalog kinds, const envelope_settings& settings);

    //! If it throws, nothing has changed.
    void set(const envelope_settings& settings);

    const frame_catalog& kinds() const { return d_kinds; }

    //! The samples in which the last symbol fades out.
    size_t tail() const { return std::max(0, d_settings.rolloff - 1); }

    //! Each antenna's samples start a stride after the last one's. Any between are 0.
    struct output {
        gr_complex* first;
        size_t stride;
    };

    //! Writes the frame's samples and tail() more. \p number wraps at packet_numbers.
    void
    modulate(const uint8_t* payload, size_t size, int number, output out, int kind = 0);

private:
    //! What is the same in all frames of one kind.
    struct prepared_kind {
        clipping level;
        std::vector<gr_complex> preambles; //!< of each antenna in turn
    };

    //! Symbols of one frame, from the header on.
    struct symbol_run {
        const gr_complex* data;
        size_t first, count;
        //! In which all antennas send the data. Without one, each has its own, in turn.
        std::optional<int> beam;
        tolerance stands;
    };

    const prepared_kind& prepared(int kind);
    void load_sync_word(int word, int antenna, const clipping& level);
    void write_symbols(const symbol_run& symbols, const clipping& level, output out);
    void finish(output out, size_t samples);

    //! Each returns the end of what it wrote.
    gr_complex* write_bins(const clipping& level, tolerance stands, gr_complex* out);
    gr_complex* fade(gr_complex* begin, gr_complex* end) const;

    frame_catalog d_kinds;
    std::shared_ptr<const frame_layout> d_layout; //!< for what all kinds share
    transform<false> d_ifft;

    envelope_settings d_settings{ 0 };
    float d_scale = 0;
    std::vector<float> d_rise; //!< a symbol's first samples, by the raised cosine
    std::unique_ptr<peak_limiter> d_limiter;
    std::map<int, prepared_kind> d_prepared;
};

} // namespace gr::ofdm_im
