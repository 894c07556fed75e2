// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulator/trials.h"

#include "code/parts/crc.h"
#include "code/packet_coders.h"
#include "support/scratch.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace gr::ofdm_im {
namespace {

constexpr int trials = 10;

//! What a header needs, with a code and with none.
constexpr int coded_header_db = -2, plain_header_db = 6;
constexpr int highest_snr_db = 62;
//! About a usual packet's.
constexpr double trial_bytes = 800;

//! Of variance 1. Drawing it afresh would take longer than the decoding. It is by Box and
//! Muller, as std::normal_distribution differs among libraries.
const point_list& stored_noise()
{
    static const point_list noise = [] {
        std::mt19937 random(1);
        const auto uniform = [&] { return (random() + 0.5) / (random.max() + 1.0); };
        point_list values(1 << 15);
        for (gr_complex& value : values) {
            const double size = std::sqrt(-std::log(uniform()));
            value = std::polar(size, 2 * M_PI * uniform());
        }
        return values;
    }();
    return noise;
}

//! Each trial has the \p dip in another symbol. In every third one it lies across two, as
//! a noise burst may, and is half as deep.
float symbol_level(size_t symbol, size_t symbols, int trial, float dip)
{
    const size_t hit = trial * symbols / trials;
    if (trial % 3 != 0)
        return symbol == hit ? dip : 1;
    return symbol == hit || symbol == hit + 1 ? std::min(1.0f, 2 * dip) : 1;
}

} // namespace

bool passes_trials(const frame_layout& layout,
                   const point_list& gains,
                   float dip,
                   size_t bytes)
{
    const auto encoder =
        packet_encoder::make(layout.payload, layout.code, scrambler::long_period());
    const auto decoder =
        packet_decoder::make(layout.payload, layout.code, scrambler::long_period());
    std::mt19937 random(2);
    std::vector<uint8_t> sent(bytes), decoded(bytes);
    std::generate(sent.begin(), sent.end(), random);
    encoder->encode(sent.data(), bytes);
    decoder->expect(bytes);

    const point_list& noise = stored_noise();
    const size_t carriers = gains.size();
    scratch<gr_complex> y(carriers), h(carriers);
    const size_t symbols = layout.code.symbols(bytes);
    for (int trial = 0; trial < trials; ++trial) {
        for (size_t s = 0; s < symbols; ++s) {
            const float level = symbol_level(s, symbols, trial, dip);
            const gr_complex* added = &noise[random() % (noise.size() - carriers)];
            encoder->map(s, 1, y);
            for (size_t c = 0; c < carriers; ++c) {
                h[c] = gains[c] * level;
                y[c] = y[c] * h[c] + added[c];
            }
            decoder->demap(y, h, s, 1, 1);
        }
        decoding_effort effort{ INFINITY, true };
        if (!decoder->decode(decoded.data(), effort) || decoded != sent)
            return false;
    }
    return true;
}

int needed_snr_db(const frame_layout& layout)
{
    if (const int known = layout.known_snr_db; known != frame_layout::not_known)
        return known;
    // A packet that leaves its last symbol part empty would get a stronger code.
    const int carriers = layout.payload.carriers();
    const double a_symbol = layout.code.bits_per_carrier() * carriers / 8;
    const size_t bytes = std::min<size_t>(std::ceil(trial_bytes / a_symbol) * a_symbol,
                                          frame_format::max_payload + crc_bytes);
    int low = layout.has_coded_header() ? coded_header_db : plain_header_db,
        high = highest_snr_db;
    while (low < high) {
        const int middle = low + (high - low) / 2;
        const point_list gains(carriers, std::pow(10.0f, middle / 20.0f));
        if (passes_trials(layout, gains, 1, bytes))
            high = middle;
        else
            low = middle + 1;
    }
    return layout.known_snr_db = low;
}

} // namespace gr::ofdm_im
