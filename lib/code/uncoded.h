// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// With no code, the scheme takes and gives the packet's packed bytes.

#include "code/packet_coders.h"

#include <algorithm>

namespace gr::ofdm_im {

//! The bytes in the whole symbols that a packet fills.
inline size_t padded_bytes(const coding& settings, size_t bytes)
{
    return divide_up(settings.symbols(bytes) * settings.symbol_bits, 8);
}

class uncoded_encoder final : public packet_encoder
{
public:
    uncoded_encoder(const scheme& payload,
                    const coding& settings,
                    const scrambler& padding)
        : d_scheme(payload), d_coding(settings), d_padding(padding)
    {
    }

    void encode(const uint8_t* bytes, size_t size) override
    {
        d_bytes.resize(padded_bytes(d_coding, size));
        std::copy_n(bytes, size, d_bytes.begin());
        for (size_t j = size; j < d_bytes.size(); ++j)
            d_bytes[j] = d_padding.byte(j);
    }

    void map(size_t first_symbol, size_t count, gr_complex* out) const override
    {
        d_scheme.map_packed(
            d_bytes.data(), first_symbol * d_scheme.bits_per_symbol(), count, out);
    }

private:
    const scheme d_scheme;
    const coding d_coding;
    const scrambler& d_padding;
    std::vector<uint8_t> d_bytes;
};

class uncoded_decoder final : public packet_decoder
{
public:
    uncoded_decoder(const scheme& payload,
                    const coding& settings,
                    const scrambler& padding)
        : d_scheme(payload), d_coding(settings), d_encoder(payload, settings, padding)
    {
    }

    void expect(size_t bytes) override
    {
        d_size = bytes;
        d_bytes.resize(padded_bytes(d_coding, bytes));
    }

    void demap(const gr_complex* y,
               const gr_complex* h,
               size_t first_symbol,
               size_t count,
               float) override
    {
        d_scheme.demap_packed(
            y, h, count, d_bytes.data(), first_symbol * d_scheme.bits_per_symbol());
    }

    void demap_hard(const gr_complex* y,
                    const gr_complex* h,
                    size_t first_symbol,
                    size_t count,
                    float noise_var) override
    {
        demap(y, h, first_symbol, count, noise_var);
    }

    void take_soft(const float* soft, size_t first_symbol, size_t count) override
    {
        take_signs(soft, first_symbol, count);
    }

    void take_hard(const uint8_t* bits, size_t first_symbol, size_t count) override
    {
        take_signs(bits, first_symbol, count);
    }

    bool decode(uint8_t* bytes, decoding_effort&) override
    {
        std::copy_n(d_bytes.begin(), d_size, bytes);
        return true;
    }

    void decide(const gr_complex* y, const gr_complex* h, gr_complex* out) const override
    {
        d_scheme.decide(y, h, 1, out);
    }

    void reencode(const uint8_t* bytes) override { d_encoder.encode(bytes, d_size); }
    void remap(size_t symbol, gr_complex* out) const override
    {
        d_encoder.map(symbol, 1, out);
    }

private:
    template <class Value>
    void take_signs(const Value* values, size_t first_symbol, size_t count)
    {
        size_t at = first_symbol * d_coding.symbol_bits;
        unsigned byte = at % 8 ? d_bytes[at / 8] : 0;
        for (const size_t end = at + count * d_coding.symbol_bits; at < end; ++at) {
            byte = (at % 8 ? byte : 0) | unsigned(*values++ > 0) << at % 8;
            d_bytes[at / 8] = byte;
        }
    }

    const scheme d_scheme;
    const coding d_coding;
    uncoded_encoder d_encoder;
    size_t d_size = 0;
    std::vector<uint8_t> d_bytes;
};

} // namespace gr::ofdm_im
