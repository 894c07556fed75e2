// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/frame_format.h>

namespace gr::ofdm_im {

/*!
 * \brief Frames whose header names their rate, so that a receiver reads any of them.
 *
 * A *rate* is a place in a list of frame formats, which differ in their scheme, code and
 * shaping alone. Immutable and safe to share between threads. docs/air-format.md defines
 * the waveform, as format 2, and lists the standard ladder.
 */
class OFDM_IM_API adaptive_format
{
public:
    static constexpr int version = 2;
    static constexpr int max_rates = 255;

    //! The standard ladder, on the default carriers.
    explicit adaptive_format(int fft_len = 64, int cp_len = 16);
    //! The same, with frame_format::config::moving_pilots.
    adaptive_format(int fft_len, int cp_len, bool moving_pilots);
    explicit adaptive_format(std::vector<frame_format> rates);

    const std::vector<frame_format>& rates() const { return d_rates; }

    //! These three are as in frame_format.
    std::size_t frame_samples(std::size_t payload_bytes, int rate = 0) const;
    std::vector<gr_complex> modulate(const std::uint8_t* payload,
                                     std::size_t size,
                                     int rate = 0,
                                     int number = 0,
                                     float amplitude = frame_format::default_amplitude,
                                     int rolloff = 0,
                                     std::optional<float> peak = std::nullopt) const;
    std::vector<packet> demodulate(const gr_complex* samples,
                                   std::size_t count,
                                   double effort = 1,
                                   int rx_antennas = 1) const;

    /*!
     * The rate with the shortest frame that gets \p payload_bytes through the channel of
     * \p measured, at its SNR less its fade_db and \p margin_db, and with its dip_db; or,
     * if none does, the one with the fewest bits a carrier. It simulates a few packets at
     * each rate, which takes milliseconds.
     */
    int fastest_rate(const packet& measured,
                     std::size_t payload_bytes = 1500,
                     double margin_db = 1) const;

private:
    friend class frame_catalog;
    std::vector<frame_format> d_rates;
    std::vector<std::shared_ptr<const frame_layout>> d_layouts;
    std::shared_ptr<modulator_pool> d_modulators;
};

} // namespace gr::ofdm_im
