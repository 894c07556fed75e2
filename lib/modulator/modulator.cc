// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulator/modulator.h"

#include "support/phasor.h"
#include "support/require.h"
#include "support/scratch.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

namespace gr::ofdm_im {
namespace {

//! Between the samples of a hard seam, the envelope overshoots by up to 1.8 dB. So with a
//! peak, symbols fade into each other over at least this share of the prefix, or so many
//! samples.
constexpr int prefix_parts = 4, soft_enough = 16;

//! Leaves room for the rounding, so that no I or Q passes a peak of 1.
constexpr float nearly_one = 1 - 1e-6f;

// Radios clip I and Q at 1. Scaling the whole burst distorts nothing.
void keep_within_one(gr_complex* samples, size_t count)
{
    float* values = reinterpret_cast<float*>(samples);
    int over = 0;
    for (size_t j = 0; j < 2 * count; ++j)
        over |= std::abs(values[j]) > 1;
    if (!over)
        return;
    float peak = 0;
    for (size_t j = 0; j < 2 * count; ++j)
        peak = std::max(peak, std::abs(values[j]));
    for (size_t j = 0; j < 2 * count; ++j)
        values[j] /= peak;
}

} // namespace

modulator::modulator(frame_catalog kinds, const envelope_settings& settings)
    : d_kinds(std::move(kinds)), d_layout(d_kinds.common()), d_ifft(d_layout->fft_len)
{
    // Unused bins stay 0 from here on.
    std::fill_n(d_ifft.input(), d_layout->fft_len, 0);
    set(settings);
}

void modulator::set(const envelope_settings& settings)
{
    const auto [amplitude, rolloff, peak] = settings;
    const float level = peak.value_or(amplitude);
    require(level > 0 && level <= 1,
            peak ? "peak = " : "amplitude = ",
            level,
            ": must be above 0 and at most 1");
    require(0 <= rolloff && rolloff <= d_layout->cp_len,
            "rolloff = ",
            rolloff,
            ": must be from 0 to cp_len, which is ",
            d_layout->cp_len);
    if (settings == d_settings)
        return;

    const int soft = peak ? std::min(d_layout->cp_len / prefix_parts, soft_enough) : 0,
              faded = std::max(rolloff, soft);
    d_rise.clear();
    for (int j = 1; j < faded; ++j)
        d_rise.push_back((1 - std::cos(M_PI * j / faded)) / 2);
    d_scale = (peak ? 1 : amplitude / std::sqrt(float(d_kinds.tx_antennas()))) /
              std::sqrt(float(d_layout->carriers.used_count));
    d_limiter.reset();
    if (peak)
        d_limiter = std::make_unique<peak_limiter>(d_layout, faded);
    d_prepared.clear();
    d_settings = settings;
}

// A receiver takes the payload's level and noise from the sync words, so they get both.
// If they were cleaner, it would trust the payload too much, and lose packets on a
// perfect channel.
void modulator::load_sync_word(int word, int antenna, const clipping& level)
{
    const carrier_map& carriers = d_layout->carriers;
    std::mt19937 random(2 * antenna + word);
    for (int place = 0; place < carriers.span; ++place) {
        gr_complex& bin = d_ifft.input()[carriers.bin(place)];
        bin = d_layout->sync[word][place] * (d_scale * level.gain);
        if (antenna > 0)
            bin *= d_layout->senders.weight(0, antenna, place);
        if (level.distortion > 0 && carriers.used[place])
            bin += d_scale * std::sqrt(level.distortion) *
                   phasor(two_pi * random() / random.max());
    }
}

const modulator::prepared_kind& modulator::prepared(int kind)
{
    if (const auto known = d_prepared.find(kind); known != d_prepared.end())
        return known->second;
    prepared_kind fresh{
        d_limiter ? d_limiter->best_for(d_kinds.layout(kind)) : clipping{},
        std::vector<gr_complex>(d_kinds.tx_antennas() * 2 * d_layout->symbol_len)
    };
    gr_complex* out = fresh.preambles.data();
    for (int antenna = 0; antenna < d_kinds.tx_antennas(); ++antenna)
        for (int word = 0; word < 2; ++word) {
            load_sync_word(word, antenna, fresh.level);
            out = write_bins(fresh.level, { fresh.level.noise }, out);
        }
    if (d_limiter)
        d_limiter->forget();
    return d_prepared[kind] = std::move(fresh);
}

void modulator::modulate(
    const uint8_t* payload, size_t size, int number, output out, int kind)
{
    const frame_layout& layout = d_kinds.layout(kind);
    const auto& [level, preambles] = prepared(kind);
    const int body_bytes = size + crc_bytes;
    const size_t antennas = layout.senders.antennas,
                 carriers = layout.carriers.data_count, preamble = 2 * layout.symbol_len;
    for (size_t antenna = 0; antenna < antennas; ++antenna)
        std::copy_n(
            &preambles[antenna * preamble], preamble, out.first + antenna * out.stride);

    size_t done = layout.header_symbols;
    const tolerance known =
        level.tolerance_of(layout.header, layout.has_coded_header(), done);
    const std::vector<gr_complex> header =
        d_kinds.encode_header({ body_bytes, number & (packet_numbers - 1), kind });
    write_symbols({ header.data(), 0, done, 0, known }, level, out);
    for (int s = 0; s < layout.senders.training_symbols(); ++s)
        write_symbols({ &layout.senders.training[s * carriers],
                        done++,
                        1,
                        beams::beam_of(s),
                        known },
                      level,
                      out);

    const packet_encoder& body = d_kinds.encoder(kind).encode(payload, size);
    const size_t symbols = layout.payload_symbols(body_bytes),
                 streams = layout.code.streams;
    tolerance stands = level.tolerance_of(layout.payload, layout.coded, symbols);
    if (antennas > streams) // one antenna's carriers cannot be read alone
        stands.detector = nullptr;
    const size_t chunk = std::max<size_t>(1, 4096 / (antennas * carriers));
    scratch<gr_complex> data(chunk * antennas * carriers);
    for (size_t s = 0; s < symbols; s += chunk) {
        const size_t count = std::min(chunk, symbols - s);
        body.map(s * streams, count * streams, data);
        write_symbols({ data, done + s, count, std::nullopt, stands }, level, out);
    }
    finish(out, (2 + done + symbols) * layout.symbol_len);
}

// All antennas take one scale.
void modulator::finish(output out, size_t samples)
{
    float highest = 0;
    for (int antenna = 0; antenna < d_kinds.tx_antennas(); ++antenna) {
        gr_complex* const first = out.first + antenna * out.stride;
        const size_t count = fade(first, first + samples) - first;
        if (d_limiter)
            highest = std::max(highest, d_limiter->finish(first, count));
    }
    const size_t count = (d_kinds.tx_antennas() - 1) * out.stride + samples + tail();
    if (!d_limiter)
        return keep_within_one(out.first, count);
    float* const values = reinterpret_cast<float*>(out.first);
    volk_32f_s32f_multiply_32f(
        values, values, nearly_one * *d_settings.peak / highest, 2 * count);
}

// Each symbol runs on, cyclically, under the start of the next one's prefix.
gr_complex* modulator::fade(gr_complex* begin, gr_complex* end) const
{
    const int fft_len = d_layout->fft_len;
    std::fill_n(end, tail(), 0);
    for (gr_complex* start = begin; start <= end; start += d_layout->symbol_len)
        for (size_t j = 0; j < (start < end ? d_rise.size() : tail()); ++j) {
            const gr_complex last = start == begin ? 0 : (start - fft_len)[j];
            start[j] = start[j] * d_rise[j] + last * (1 - d_rise[j]);
        }
    return end + tail();
}

void modulator::write_symbols(const symbol_run& symbols,
                              const clipping& level,
                              output out)
{
    const carrier_map& carriers = d_layout->carriers;
    const beams& senders = d_layout->senders;
    gr_complex* bins = d_ifft.input();
    const float scale = d_scale;
    const size_t width = carriers.data_count, rows = symbols.beam ? 1 : senders.antennas;
    for (int antenna = 0; antenna < senders.antennas; ++antenna) {
        gr_complex* next =
            out.first + antenna * out.stride + (2 + symbols.first) * d_layout->symbol_len;
        for (size_t s = 0; s < symbols.count; ++s) {
            const gr_complex* data = symbols.data + (s * rows + antenna % rows) * width;
            const carrier_set& set = carriers.at(symbols.first + s);
            if (set.data.size() + set.pilots.size() < size_t(carriers.used_count))
                std::fill_n(bins, carriers.fft_len, 0);
            for (const int bin : set.data_bins)
                bins[bin] = *data++ * scale;
            const point_list& row = carriers.pilot_row(symbols.first + s);
            for (size_t j = 0; j < row.size(); ++j)
                bins[set.pilot_bins[j]] = row[j] * scale;
            // The first antenna has the weight 1 in every beam.
            for (size_t j = 0; antenna > 0 && symbols.beam && j < width; ++j)
                bins[set.data_bins[j]] *=
                    senders.weight(*symbols.beam, antenna, set.data[j]);
            for (size_t j = 0; antenna > 0 && j < row.size(); ++j)
                bins[set.pilot_bins[j]] *= senders.weight(0, antenna, set.pilots[j]);
            tolerance stands = symbols.stands;
            stands.data_bins = set.data_bins.data();
            next = write_bins(level, stands, next);
        }
    }
}

gr_complex*
modulator::write_bins(const clipping& level, tolerance stands, gr_complex* out)
{
    const gr_complex* samples =
        d_limiter ? d_limiter->limit(d_ifft.input(), level, stands) : d_ifft.run();
    out = std::copy_n(
        samples + d_layout->fft_len - d_layout->cp_len, d_layout->cp_len, out);
    return std::copy_n(samples, d_layout->fft_len, out);
}

} // namespace gr::ofdm_im
