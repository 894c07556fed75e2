// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/catalog.h"
#include "frame/peak_limiter.h"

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

    //! Writes the frame's samples and tail() more. \p number wraps at packet_numbers.
    void modulate(
        const uint8_t* payload, size_t size, int number, gr_complex* out, int kind = 0);

private:
    //! What is the same in all frames of one kind.
    struct prepared_kind {
        clipping level;
        std::vector<gr_complex> preamble;
    };

    const prepared_kind& prepared(int kind);
    void load_sync_word(int word, const clipping& level);

    //! Each returns the end of what it wrote.
    gr_complex* write_symbols(const gr_complex* data,
                              size_t count,
                              size_t first_symbol,
                              const clipping& level,
                              tolerance stands,
                              gr_complex* out);
    gr_complex* write_bins(const clipping& level, tolerance stands, gr_complex* out);
    gr_complex* fade(gr_complex* begin, gr_complex* end) const;

    frame_catalog d_kinds;
    std::shared_ptr<const frame_layout> d_layout; //!< for what all kinds share
    transform<false> d_ifft;
    std::vector<int> d_data_bins, d_pilot_bins;

    envelope_settings d_settings{ 0 };
    float d_scale = 0;
    std::vector<float> d_rise; //!< a symbol's first samples, by the raised cosine
    std::optional<peak_limiter> d_limiter;
    std::map<int, prepared_kind> d_prepared;
};

} // namespace gr::ofdm_im
