// SPDX-License-Identifier: GPL-3.0-or-later
// Cuts a run of OFDM symbols into cache-sized chunks for an engine, and undoes the
// interleaving on the way.

#include "modem/kernels/kernels.h"
#include "modem/kernels/transpose.h"
#include "support/require.h"
#include "support/scratch.h"

#include <algorithm>
#include <cmath>

namespace gr::ofdm_im {
namespace {

// Multiples of 16 and 64 symbols fill the selectors' vector lanes.
// Interleaving needs a second copy, which should stay in the first cache.
size_t chunk_symbols(int carriers, bool interleave)
{
    const int symbols = (interleave ? 2048 : 8192) / carriers,
              step = symbols < 64 ? 16 : 64;
    return symbols < 16 ? std::clamp(8 * max_carriers / carriers, 8, 16)
                        : symbols / step * step;
}

} // namespace

float soft_scale(float noise_var)
{
    require(noise_var > 0 && std::isfinite(noise_var),
            "noise_var = ",
            noise_var,
            ": must be positive and finite");
    return std::min(1 / noise_var, max_soft);
}

void engine::decide(const gr_complex* y,
                    const gr_complex* h,
                    size_t count,
                    gr_complex* out) const
{
    scratch<uint8_t> bytes(divide_up(count * bits, 8));
    demap(y, h, count, bytes, 0);
    map(bytes, 0, count, out);
}

scheme::scheme(parts subblock, int subblocks, bool interleave)
    : d_engine(std::move(subblock.engine)), d_selector(std::move(subblock.selector)),
      d_iq(subblock.iq), d_spread(subblock.spread), d_n(d_engine->n),
      d_k(d_selector ? d_selector->k() : d_n), d_subblocks(subblocks),
      d_interleave(interleave), d_index_bits(d_engine->index_bits),
      d_bits_per_symbol(d_engine->bits * subblocks),
      d_spectral_gain(double(d_engine->bits) /
                      (d_n * std::max(1, d_engine->modes[0].bits) * (d_iq ? 2 : 1))),
      d_chunk(chunk_symbols(carriers(), interleave))
{
}

point_list scheme::constellation() const
{
    point_list numbered;
    for (const mode& m : d_engine->modes)
        for (size_t number = 0; number < m.points.size(); ++number)
            numbered.push_back(m.points[reverse_bits(number, m.bits)]);
    return numbered;
}

//! work(first symbol, symbols)
template <class Work>
void scheme::for_chunks(size_t symbols, Work work) const
{
    for (size_t first = 0; first < symbols; first += d_chunk)
        work(first, std::min(d_chunk, symbols - first));
}

//! work(out) writes \p symbols symbols, subblock after subblock.
template <class Work>
void scheme::send(size_t symbols, gr_complex* out, Work work) const
{
    if (!d_interleave)
        return work(out);
    scratch<gr_complex> plain(symbols * carriers());
    work(plain.data());
    transpose(plain, symbols, d_subblocks, d_n, out);
}

//! work(first symbol, symbols, y, h) gets each chunk, subblock after subblock.
template <class Work>
void scheme::receive(const gr_complex* y,
                     const gr_complex* channel,
                     size_t symbols,
                     Work work) const
{
    for_chunks(symbols, [&](size_t first, size_t count) {
        const gr_complex* samples = y + first * carriers();
        const gr_complex* gains = channel ? channel + first * carriers() : nullptr;
        if (!d_interleave)
            return work(first, count, samples, gains);
        scratch<gr_complex> plain_samples(count * carriers()),
            plain_gains(count * carriers());
        transpose(samples, count, d_n, d_subblocks, plain_samples);
        if (gains)
            transpose(gains, count, d_n, d_subblocks, plain_gains);
        work(first, count, plain_samples.data(), gains ? plain_gains.data() : nullptr);
    });
}

void scheme::map(const uint8_t* bits, size_t symbols, gr_complex* out) const
{
    for_chunks(symbols, [&](size_t first, size_t count) {
        scratch<uint8_t> bytes(divide_up(count * d_bits_per_symbol, 8));
        pack_many_bits(
            bits + first * d_bits_per_symbol, count * d_bits_per_symbol, bytes);
        send(count, out + first * carriers(), [&](gr_complex* to) {
            d_engine->map(bytes, 0, count * d_subblocks, to);
        });
    });
}

void scheme::map_packed(const uint8_t* bytes,
                        size_t first_bit,
                        size_t symbols,
                        gr_complex* out) const
{
    for_chunks(symbols, [&](size_t first, size_t count) {
        const size_t at = first_bit + first * d_bits_per_symbol;
        const size_t size = divide_up(at % 8 + count * d_bits_per_symbol, 8);
        scratch<uint8_t> padded(size);
        std::copy_n(bytes + at / 8, size, padded.data());
        send(count, out + first * carriers(), [&](gr_complex* to) {
            d_engine->map(padded, at % 8, count * d_subblocks, to);
        });
    });
}

void scheme::demap(const gr_complex* y,
                   const gr_complex* channel,
                   size_t symbols,
                   uint8_t* bits) const
{
    demap(y, channel, symbols, bits, detector::ml);
}

void scheme::demap(const gr_complex* y,
                   const gr_complex* channel,
                   size_t symbols,
                   uint8_t* bits,
                   detector kind,
                   std::optional<float> noise_var) const
{
    const float scale = noise_var ? soft_scale(*noise_var) : max_soft;
    require(kind == detector::ml || d_selector,
            "a multiple-mode scheme has only the detector 'ml'");
    require(kind != detector::greedy || d_engine->modes.size() == 1,
            "detector = 'greedy' looks for empty carriers, and a dual-mode scheme has "
            "none: use ml or llr");
    require(kind != detector::llr || noise_var, "detector = 'llr' needs noise_var");
    receive(
        y, channel, symbols, [&](size_t first, size_t count, auto samples, auto gains) {
            scratch<uint8_t> bytes(divide_up(count * d_bits_per_symbol, 8));
            if (kind == detector::ml)
                d_engine->demap(samples, gains, count * d_subblocks, bytes, 0);
            else
                d_engine->demap_simply({ kind, *d_selector, scale },
                                       samples,
                                       gains,
                                       count * d_subblocks,
                                       bytes,
                                       0);
            unpack_many_bits(
                bytes, count * d_bits_per_symbol, bits + first * d_bits_per_symbol);
        });
}

void scheme::demap_packed(const gr_complex* y,
                          const gr_complex* channel,
                          size_t symbols,
                          uint8_t* bytes,
                          size_t first_bit) const
{
    receive(
        y, channel, symbols, [&](size_t first, size_t count, auto samples, auto gains) {
            const size_t at = first_bit + first * d_bits_per_symbol;
            const size_t size = divide_up(at % 8 + count * d_bits_per_symbol, 8);
            scratch<uint8_t> padded(size);
            padded[0] = at % 8 ? bytes[at / 8] : 0;
            d_engine->demap(samples, gains, count * d_subblocks, padded, at % 8);
            std::copy_n(padded.data(), size, bytes + at / 8);
        });
}

void scheme::llr(const gr_complex* y,
                 const gr_complex* channel,
                 size_t symbols,
                 float noise_var,
                 float* out) const
{
    const float scale = soft_scale(noise_var);
    // An empty call still reports a scheme that has no soft bits.
    if (symbols == 0)
        d_engine->llr(y, channel, 0, scale, out);
    receive(
        y, channel, symbols, [&](size_t first, size_t count, auto samples, auto gains) {
            d_engine->llr(samples,
                          gains,
                          count * d_subblocks,
                          scale,
                          out + first * d_bits_per_symbol);
        });
}

void scheme::decide(const gr_complex* y,
                    const gr_complex* channel,
                    size_t symbols,
                    gr_complex* out) const
{
    receive(
        y, channel, symbols, [&](size_t first, size_t count, auto samples, auto gains) {
            send(count, out + first * carriers(), [&](gr_complex* to) {
                d_engine->decide(samples, gains, count * d_subblocks, to);
            });
        });
}

} // namespace gr::ofdm_im
