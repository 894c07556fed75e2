// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/air_bits.h"
#include "code/parts/conv_code.h"
#include "support/scratch.h"

namespace gr::ofdm_im {

//! The convolutional code on whole bytes.
class conv_packet
{
public:
    conv_packet(const coding& settings, const scrambler& padding)
        : d_coding(settings), d_padding(padding)
    {
    }

    //! Sets the size for the calls below.
    void resize(size_t bytes, air_bits& air)
    {
        d_bits = 8 * bytes;
        air.resize(d_coding.symbols(bytes) * d_coding.symbol_bits);
    }

    size_t bits() const { return d_bits; }

    void encode(const uint8_t* bytes, air_bits& air)
    {
        scratch<uint8_t> bits(d_bits);
        unpack_bits(bytes, d_bits, bits);
        d_code.encode_symbols(bits,
                              d_bits,
                              d_coding.symbols(d_bits / 8),
                              d_coding.symbol_bits,
                              d_padding,
                              air.bits());
    }

    void decode(air_bits& air, uint8_t* bytes)
    {
        scratch<uint8_t> bits(d_bits);
        d_code.decode_symbols(air.soft_bits(),
                              d_bits,
                              d_coding.symbols(d_bits / 8),
                              d_coding.symbol_bits,
                              bits);
        pack_bits(bits, d_bits, bytes);
    }

private:
    const coding d_coding;
    const scrambler& d_padding;
    conv_code d_code;
    size_t d_bits = 0;
};

class conv_encoder final : public coded_encoder
{
public:
    conv_encoder(const scheme& payload, const coding& settings, const scrambler& padding)
        : coded_encoder(payload, settings), d_packet(settings, padding)
    {
    }

    void encode(const uint8_t* bytes, size_t size) override
    {
        d_packet.resize(size, d_air);
        d_packet.encode(bytes, d_air);
    }

private:
    conv_packet d_packet;
};

class conv_decoder final : public soft_decoder
{
public:
    conv_decoder(const scheme& payload, const coding& settings, const scrambler& padding)
        : soft_decoder(payload, settings), d_packet(settings, padding)
    {
    }

    void expect(size_t bytes) override { d_packet.resize(bytes, d_air); }

    bool decode(uint8_t* bytes, decoding_effort& effort) override
    {
        constexpr int steps_a_bit = 40; // by the time that Viterbi takes
        effort.steps += steps_a_bit * d_packet.bits();
        d_packet.decode(d_air, bytes);
        return true;
    }

    void reencode(const uint8_t* bytes) override { d_packet.encode(bytes, d_air); }

private:
    conv_packet d_packet;
};

} // namespace gr::ofdm_im
