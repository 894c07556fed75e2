// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// With no code, the scheme takes and gives the packet's packed bytes.

#include "code/packet_coders.h"

#include <algorithm>

namespace gr::ofdm_im {

//! The bytes in the whole symbols that a packet fills.
inline size_t padded_bytes(const scheme& s, size_t bytes)
{
    return divide_up(divide_up(8 * bytes, s.bits_per_symbol()) * s.bits_per_symbol(), 8);
}

class uncoded_encoder final : public packet_encoder
{
public:
    uncoded_encoder(const scheme& payload, const scrambler& padding)
        : d_scheme(payload), d_padding(padding)
    {
    }

    void encode(const uint8_t* bytes, size_t size) override
    {
        d_bytes.resize(padded_bytes(d_scheme, size));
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
    const scrambler& d_padding;
    std::vector<uint8_t> d_bytes;
};

class uncoded_decoder final : public packet_decoder
{
public:
    uncoded_decoder(const scheme& payload, const scrambler& padding)
        : d_scheme(payload), d_encoder(payload, padding)
    {
    }

    void expect(size_t bytes) override
    {
        d_size = bytes;
        d_bytes.resize(padded_bytes(d_scheme, bytes));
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
    const scheme d_scheme;
    uncoded_encoder d_encoder;
    size_t d_size = 0;
    std::vector<uint8_t> d_bytes;
};

} // namespace gr::ofdm_im
