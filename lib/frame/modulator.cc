// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/modulator.h"

#include "support/require.h"
#include "support/scratch.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::ofdm_im {
namespace {

// Radios clip I and Q at 1. Scaling the whole burst distorts nothing.
void limit_peak(gr_complex* samples, size_t count)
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

modulator::modulator(frame_catalog kinds, float amplitude, int rolloff)
    : d_kinds(std::move(kinds)), d_layout(d_kinds.common()),
      d_scale(amplitude / std::sqrt(float(d_layout->carriers.used_count))),
      d_ifft(d_layout->fft_len), d_preamble(2 * d_layout->symbol_len)
{
    require(amplitude > 0 && amplitude <= 1,
            "amplitude = ",
            amplitude,
            ": must be above 0 and at most 1");
    require(0 <= rolloff && rolloff <= d_layout->cp_len,
            "rolloff = ",
            rolloff,
            ": must be from 0 to cp_len, which is ",
            d_layout->cp_len);
    for (int j = 1; j < rolloff; ++j)
        d_rise.push_back((1 - std::cos(M_PI * j / rolloff)) / 2);
    const carrier_map& carriers = d_layout->carriers;
    for (const int place : carriers.data)
        d_data_bins.push_back(carriers.bin(place));

    // Unused bins stay 0 from here on.
    std::fill_n(d_ifft.input(), carriers.fft_len, 0);
    gr_complex* out = d_preamble.data();
    for (const point_list& sync : d_layout->sync) {
        for (int place = 0; place < carriers.span; ++place)
            d_ifft.input()[carriers.bin(place)] = sync[place] * d_scale;
        out = write_bins(out);
    }
}

void modulator::modulate(
    const uint8_t* payload, size_t size, int number, gr_complex* out, int kind)
{
    const frame_layout& layout = d_kinds.layout(kind);
    const int body_bytes = size + crc_bytes;
    gr_complex* next = std::copy(d_preamble.begin(), d_preamble.end(), out);
    next = write_symbols(
        d_kinds.encode_header({ body_bytes, number & (packet_numbers - 1), kind }).data(),
        layout.header_symbols,
        0,
        next);

    const packet_encoder& body = d_kinds.encoder(kind).encode(payload, size);
    const size_t symbols = layout.payload_symbols(body_bytes);
    const size_t chunk = std::max(1, 4096 / layout.payload.carriers());
    scratch<gr_complex> data(chunk * layout.payload.carriers());
    for (size_t s = 0; s < symbols; s += chunk) {
        const size_t count = std::min(chunk, symbols - s);
        body.map(s, count, data);
        next = write_symbols(data, count, layout.header_symbols + s, next);
    }
    limit_peak(out, fade(out, next) - out);
}

// Each symbol runs on, cyclically, under the start of the next one's prefix.
gr_complex* modulator::fade(gr_complex* begin, gr_complex* end) const
{
    const int fft_len = d_layout->fft_len;
    std::fill_n(end, tail(), 0);
    for (gr_complex* start = begin; tail() && start <= end; start += d_layout->symbol_len)
        for (size_t j = 0; j < tail(); ++j) {
            const gr_complex last = start == begin ? 0 : (start - fft_len)[j];
            start[j] = start[j] * d_rise[j] + last * (1 - d_rise[j]);
        }
    return end + tail();
}

gr_complex* modulator::write_symbols(const gr_complex* data,
                                     size_t count,
                                     size_t first_symbol,
                                     gr_complex* out)
{
    const carrier_map& carriers = d_layout->carriers;
    gr_complex* bins = d_ifft.input();
    const float scale = d_scale;
    for (size_t s = 0; s < count; ++s) {
        for (const int bin : d_data_bins)
            bins[bin] = *data++ * scale;
        const point_list& row = carriers.pilot_row(first_symbol + s);
        for (size_t j = 0; j < row.size(); ++j)
            bins[carriers.bin(carriers.pilots[j])] = row[j] * scale;
        out = write_bins(out);
    }
    return out;
}

gr_complex* modulator::write_bins(gr_complex* out)
{
    const gr_complex* samples = d_ifft.run();
    out = std::copy_n(
        samples + d_layout->fft_len - d_layout->cp_len, d_layout->cp_len, out);
    return std::copy_n(samples, d_layout->fft_len, out);
}

} // namespace gr::ofdm_im
