// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/spatial_scheme.h>

namespace gr::ofdm_im {

struct frame_layout;
class modulator_pool;

//! A payload that passed its CRC, with what the receiver measured on its frame.
struct packet {
    std::vector<std::uint8_t> payload;
    int number = 0;            //!< from the header; wraps at 4096
    std::int64_t position = 0; //!< the frame's first sample, by its strongest path
    double snr_db = 0;         //!< mean power over the noise power in the whole band
    double cfo_carriers = 0;   //!< carrier offset, in carrier spacings
    //! fft_len gains with DC in the middle; 0 on unused carriers. |gain| is the received
    //! amplitude of a unit carrier, and the strongest path has no delay.
    std::vector<gr_complex> channel;
    std::optional<int> rate; //!< if the header names one, as an adaptive_format's does
    //! How far one symbol fell below snr_db, by a noise burst, a dropout or a slip.
    //! Mostly 0.
    double dip_db = 0;
    //! How far later frames may fall below it, if this one faded or met a narrow signal.
    double fade_db = 0;
    //! Each receive antenna's own, or -100 if it did not have the frame. With several,
    //! snr_db is that of their best sum.
    std::vector<double> antenna_snr_db = {};
    //! With several antennas, the channel has its gains for each of these in turn, and
    //! that for each receive antenna in turn.
    int tx_antennas = 1;
};

/*!
 * \brief The frame around an OFDM-IM payload: sync words, header, pilots and coding.
 *
 * Immutable, cheap to copy and safe to share between threads. docs/air-format.md defines
 * the waveform. Carriers are numbered from -fft_len/2 to fft_len/2 - 1, with DC at 0.
 */
class OFDM_IM_API frame_format
{
public:
    static constexpr int version = 1; //!< the air format that stock blocks read
    static constexpr int max_payload = 4091;
    static constexpr double default_amplitude = 0.2;

    //! What is not set gets the default for the FFT size.
    struct config {
        int fft_len = 64; //!< a multiple of 32, from 64 to 4096
        int cp_len = 16;  //!< up to fft_len / 2
        std::optional<std::vector<int>> occupied_carriers;
        std::optional<std::vector<int>> pilot_carriers;
        //! One row for each symbol from the header on, repeated as needed.
        std::optional<std::vector<point_list>> pilot_symbols;
        //! fft_len values with DC in the middle, on odd carriers only or on even ones
        //! only.
        std::optional<point_list> sync_word1;
        //! The same, on every data and pilot carrier.
        std::optional<point_list> sync_word2;
        //! Or "conv", "ldpc-1/2", "ldpc-2/3", "ldpc-3/4" or "ldpc-5/6".
        std::string fec = "none";
        //! Of header and payload. digital.ofdm_tx leaves it off by default.
        bool scramble = true;
        //! Data bits a data carrier, by shaping the amplitudes of plain QAM under LDPC.
        std::optional<double> shaped_bits = std::nullopt;
        //! With 2, each sends a stream of the scheme. A spatial scheme brings its own.
        int tx_antennas = 1;
        //! Sets the carriers to a built-in cycle, in which the pilots visit each one. A
        //! receiver can then follow a channel that moves.
        bool moving_pilots = false;
        //! Sets of your own for the symbols after the header's first. Each list starts
        //! again from the set above when it has run out, as in GNU Radio's allocator.
        std::vector<std::vector<int>> more_occupied_carriers = {};
        std::vector<std::vector<int>> more_pilot_carriers = {};
    };

    explicit frame_format(const ofdm_im::scheme& payload);
    frame_format(const ofdm_im::scheme& payload, const config& settings);
    //! Each data carrier is one use of its 2 or 4 antennas.
    explicit frame_format(const spatial_scheme& use);
    frame_format(const spatial_scheme& use, const config& settings);

    //! For a spatial scheme, it has a subblock of antennas for each data carrier.
    const ofdm_im::scheme& scheme() const;
    int least_rx_antennas() const;
    //! With every default filled in.
    const config& settings() const;

    //! 3 with several antennas, 2 with LDPC, and else 1.
    int air_format() const;
    //! Data bits a data carrier, after the code, from all antennas together.
    double bits_per_carrier() const;

    //! The samples in the frame of a payload of 1 to max_payload bytes.
    std::size_t frame_samples(std::size_t payload_bytes) const;

    /*!
     * One burst with the RMS level \p amplitude, or less if I or Q would pass 1.
     * \p rolloff, up to cp_len, fades each symbol into the next as the stock prefixer
     * does, and makes the burst rolloff - 1 samples longer.
     *
     * With \p peak in place of \p amplitude, the burst is clipped as far as gives the
     * greatest range, and its envelope just reaches that level.
     *
     * Several antennas' bursts lie one after another. \p amplitude is their total RMS,
     * and \p peak each one's.
     */
    std::vector<gr_complex> modulate(const std::uint8_t* payload,
                                     std::size_t size,
                                     int number = 0,
                                     float amplitude = default_amplitude,
                                     int rolloff = 0,
                                     std::optional<float> peak = std::nullopt) const;

    //! Every intact packet in a recording, which has \p count samples of each antenna in
    //! turn. \p effort is that of the receiver block.
    std::vector<packet> demodulate(const gr_complex* samples,
                                   std::size_t count,
                                   double effort = 1,
                                   int rx_antennas = 1) const;

private:
    friend class frame_catalog;
    std::shared_ptr<const frame_layout> d_layout;
    std::shared_ptr<modulator_pool> d_modulators;
};

} // namespace gr::ofdm_im
