// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What the receiver's steps cost, in the units of work_budget. The figures were fitted to
// the standard ladder at FFT size 64: "./run bench link_budget" shows how well they hold.

#include "receiver/clean/front_ends.h"
#include "receiver/pass.h"
#include "receiver/track/slip_splicer.h"

namespace gr::ofdm_im::work {

//! One trigger's test.
inline double acquisition(const frame_layout& layout) { return 1.3 * layout.fft_len; }

//! preamble_search::scan_beside(), for so many samples.
inline double search_beside(const frame_layout& layout, int samples)
{
    return 30 + 0.3 * (samples + 2 * layout.fft_len);
}

//! One measurement of the sync words, which takes longer if it finds a narrow signal.
inline double measuring(const preamble& found)
{
    const double once =
        150 + (found.weights.empty() ? 2.5 : 10) * found.best().channel.size();
    // Twice the antennas take over twice as long here, and good frames far less.
    const bool harder = found.antennas.size() > 1 && found.weights.empty();
    return once * (harder ? 2 : 1) * (found.mix.cancels ? 3 : 1);
}

inline double header(const frame_layout& layout)
{
    return (layout.coded ? 350 : 60) + 2.0 * layout.header_symbols * layout.symbol_len;
}

//! What clicks have added to the reader's work since the last call.
inline double clicks(symbol_readers& readers)
{
    double samples = 0;
    for (symbol_reader& reader : readers)
        samples += reader.take_clicked_samples();
    return 1.5 * samples / readers.size();
}

//! Of a step of packet_decoder::decode().
constexpr double decoder_step = 0.04;

//! The samples of a frame's header and payload.
inline double samples(const frame_layout& kind, const located_frame& frame)
{
    return double(kind.symbols(frame.header.body_bytes)) * kind.symbol_len;
}

inline double air_bits(const frame_layout& kind, const located_frame& frame)
{
    return double(kind.code.symbols(frame.header.body_bytes)) *
           kind.payload.bits_per_symbol();
}

//! Laying out the codewords for a size other than the last frame's.
inline double planning(const frame_layout& kind, size_t body_bytes)
{
    return kind.code.code == coding::family::ldpc ? 700 + 2.0 * body_bytes : 0;
}

//! A pass, up to the data carriers.
inline double
walk(const frame_layout& kind, const located_frame& frame, const pass_settings& settings)
{
    const double learning = settings.learning_period ? 1.0 / settings.learning_period : 0;
    const bool splicing =
        settings.agile && kind.carriers.pilots.size() >= slip_splicer::least_pilots;
    const repairs& faults = frame.start.best().fine.faults;
    const double a_sample = 0.55 + 0.9 * learning + 0.6 * settings.agile +
                            1.0 * splicing + 0.7 * settings.fading + 0.4 * faults.any() +
                            0.1 * frame.start.mix.cancels + 0.15 * faults.tones.size() +
                            0.2 * (settings.hindsight || !frame.start.weights.empty() ||
                                   !frame.interference.empty());
    return 600 + a_sample * samples(kind, frame);
}

//! From the carriers to bits, hard or soft.
inline double demapping(const frame_layout& kind, const located_frame& frame)
{
    const double detecting = kind.mimo
                                 ? 1e-3 * kind.mimo->work() * kind.mimo->carriers() *
                                       kind.payload_symbols(frame.header.body_bytes)
                                 : 0;
    return detecting +
           (kind.coded ? 0.14 : 0.2) * air_bits(kind, frame) / kind.code.streams;
}

//! What a decoder is likely to need for a packet that it can read.
inline double decoding(const frame_layout& kind, const located_frame& frame)
{
    return kind.coded ? 14 * decoder_step * air_bits(kind, frame) : 0;
}

//! frame_reader::find_interference().
inline double interference_map(const frame_layout& kind, const located_frame& frame)
{
    return 300 + 0.9 * samples(kind, frame);
}

//! The front end's cleaning, for each sample.
inline double cleaning(const front_ends& front)
{
    return 0.17 * front.tones() + 0.5 * front.has_notch();
}

//! A survey that has left the front end so, and the second search.
inline double survey(const front_ends& front)
{
    return front.memory() *
           ((1.5 + 1.0 * front.tones()) * (front.has_notch() ? 2 : 1) + 4);
}

} // namespace gr::ofdm_im::work
