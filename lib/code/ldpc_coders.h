// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/air_bits.h"
#include "code/ldpc/ldpc_packet.h"
#include "modem/kernels/kernels.h"
#include "support/scratch.h"

namespace gr::ofdm_im {

class ldpc_encoder final : public coded_encoder
{
public:
    ldpc_encoder(const scheme& payload, const coding& settings)
        : coded_encoder(payload, settings), d_packet(settings)
    {
    }

    void encode(const uint8_t* bytes, size_t size) override
    {
        d_packet.resize(size);
        d_air.resize(d_packet.plan().plane_size, d_packet.plan().counts);
        scratch<uint8_t> bits(8 * size);
        unpack_many_bits(bytes, 8 * size, bits);
        d_packet.encode(bits, d_air.bits());
    }

private:
    ldpc_packet d_packet;
};

class ldpc_decoder final : public soft_decoder
{
public:
    ldpc_decoder(const scheme& payload, const coding& settings)
        : soft_decoder(payload, settings), d_packet(settings)
    {
    }

    void expect(size_t bytes) override
    {
        d_bits = 8 * bytes;
        d_packet.resize(bytes);
        d_air.resize(d_packet.plan().plane_size, d_packet.plan().counts);
    }

    bool decode(uint8_t* bytes, decoding_effort& effort) override
    {
        scratch<uint8_t> bits(d_bits);
        if (!d_packet.decode_codewords(d_air.soft_bits(), effort)) {
            std::fill_n(bytes, d_bits / 8, 0);
            return false;
        }
        const bool legal = d_packet.read_data(bits, effort);
        pack_many_bits(bits, d_bits, bytes);
        return legal;
    }

    // Encoding the data of a failed codeword would garble all its parity and amplitudes.
    void reencode(const uint8_t*) override { d_packet.best_guess(d_air.bits()); }

private:
    ldpc_packet d_packet;
    size_t d_bits = 0;
};

} // namespace gr::ofdm_im
