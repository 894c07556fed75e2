// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/modulator.h"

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
    const carrier_map& carriers = d_layout->carriers;
    d_data_bins = carriers.bins(carriers.data);
    d_pilot_bins = carriers.bins(carriers.pilots);
    // Unused bins stay 0 from here on.
    std::fill_n(d_ifft.input(), carriers.fft_len, 0);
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
    d_scale = (peak ? 1 : amplitude) / std::sqrt(float(d_layout->carriers.used_count));
    d_limiter.reset();
    if (peak)
        d_limiter.emplace(d_layout, faded);
    d_prepared.clear();
    d_settings = settings;
}

// A receiver takes the payload's level and noise from the sync words, so they get both.
// If they were cleaner, it would trust the payload too much, and lose packets on a
// perfect channel.
void modulator::load_sync_word(int word, const clipping& level)
{
    const carrier_map& carriers = d_layout->carriers;
    std::mt19937 random(word);
    for (int place = 0; place < carriers.span; ++place) {
        gr_complex& bin = d_ifft.input()[carriers.bin(place)];
        bin = d_layout->sync[word][place] * (d_scale * level.gain);
        if (level.distortion > 0 && carriers.used[place])
            bin += d_scale * std::sqrt(level.distortion) *
                   phasor(two_pi * random() / random.max());
    }
}

const modulator::prepared_kind& modulator::prepared(int kind)
{
    if (const auto known = d_prepared.find(kind); known != d_prepared.end())
        return known->second;
    prepared_kind fresh{ d_limiter ? d_limiter->best_for(d_kinds.layout(kind))
                                   : clipping{},
                         std::vector<gr_complex>(2 * d_layout->symbol_len) };
    gr_complex* out = fresh.preamble.data();
    for (int word = 0; word < 2; ++word) {
        load_sync_word(word, fresh.level);
        out = write_bins(fresh.level, { fresh.level.noise }, out);
    }
    return d_prepared[kind] = std::move(fresh);
}

void modulator::modulate(
    const uint8_t* payload, size_t size, int number, gr_complex* out, int kind)
{
    const frame_layout& layout = d_kinds.layout(kind);
    const auto& [level, preamble] = prepared(kind);
    const int body_bytes = size + crc_bytes;
    gr_complex* next = std::copy(preamble.begin(), preamble.end(), out);
    next = write_symbols(
        d_kinds.encode_header({ body_bytes, number & (packet_numbers - 1), kind }).data(),
        layout.header_symbols,
        0,
        level,
        level.tolerance_of(
            layout.header, layout.has_coded_header(), layout.header_symbols),
        next);

    const packet_encoder& body = d_kinds.encoder(kind).encode(payload, size);
    const size_t symbols = layout.payload_symbols(body_bytes);
    const size_t chunk = std::max(1, 4096 / layout.payload.carriers());
    scratch<gr_complex> data(chunk * layout.payload.carriers());
    for (size_t s = 0; s < symbols; s += chunk) {
        const size_t count = std::min(chunk, symbols - s);
        body.map(s, count, data);
        next = write_symbols(data,
                             count,
                             layout.header_symbols + s,
                             level,
                             level.tolerance_of(layout.payload, layout.coded, symbols),
                             next);
    }

    const size_t count = fade(out, next) - out;
    if (!d_limiter)
        return keep_within_one(out, count);
    const float scale = nearly_one * *d_settings.peak / d_limiter->finish(out, count);
    volk_32f_s32f_multiply_32f(
        reinterpret_cast<float*>(out), reinterpret_cast<float*>(out), scale, 2 * count);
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

gr_complex* modulator::write_symbols(const gr_complex* data,
                                     size_t count,
                                     size_t first_symbol,
                                     const clipping& level,
                                     tolerance stands,
                                     gr_complex* out)
{
    gr_complex* bins = d_ifft.input();
    const float scale = d_scale;
    for (size_t s = 0; s < count; ++s) {
        for (const int bin : d_data_bins)
            bins[bin] = *data++ * scale;
        const point_list& row = d_layout->carriers.pilot_row(first_symbol + s);
        for (size_t j = 0; j < row.size(); ++j)
            bins[d_pilot_bins[j]] = row[j] * scale;
        out = write_bins(level, stands, out);
    }
    return out;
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
