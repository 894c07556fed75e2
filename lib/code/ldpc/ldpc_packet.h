// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/ldpc/ldpc_plan.h"
#include "code/parts/scrambler.h"

namespace gr::ofdm_im {

//! Between a packet's data and the planes of its air bits, by LDPC, shaped or plain. Bits
//! are one to a byte. Not for use by two threads at once.
class ldpc_packet
{
public:
    explicit ldpc_packet(const coding& settings)
        : d_axis_bits(settings.axis_bits), d_plan(settings)
    {
    }

    //! Sets the size for the calls below.
    void resize(size_t bytes) { d_plan.resize(bytes); }
    const ldpc_plan& plan() const { return d_plan; }

    void encode(const uint8_t* data, uint8_t* air);

    //! False if it gave up.
    bool decode_codewords(const float* soft, decoding_effort& effort);

    //! Writes every data bit of those. False if the amplitudes fail shaper::unshape().
    bool read_data(uint8_t* data, decoding_effort& effort);

    //! The air bits as decode_codewords() saw them, in failed codewords too.
    void best_guess(uint8_t* air) const;

private:
    using level = ldpc_code::level;

    //! Calls visit(at, flip) for each parity bit that is sent, with its place in the
    //! codeword, and the scrambler's bit.
    template <class Visit>
    void for_each_parity(const ldpc_plan::codeword& w, Visit visit) const;
    //! From the order of the air to the codeword's. Shortened bits get the value \p
    //! known.
    template <class T>
    void arrange(const ldpc_plan::codeword& w, const T* sent, T known, T* out) const;
    //! From the planes to the codeword's order. \p rounded is from quantise_runs().
    void gather(const ldpc_plan::codeword& w, const float* soft, float* out) const;
    void gather_levels(const ldpc_plan::codeword& w,
                       const float* soft,
                       const std::uint32_t* rounded,
                       level* out) const;

    uint8_t* codeword(size_t j) { return &d_codewords[j * ldpc_code::max_length]; }

    //! Between the data and the systematic bits.
    void shape(const uint8_t* data);
    bool unshape(uint8_t* data);
    //! Lays out each group's run in those two arrays.
    void find_runs(uint8_t* data, uint8_t* amplitudes, shaper::run* runs) const;

    int d_axis_bits;
    ldpc_plan d_plan;
    std::vector<uint8_t> d_codewords; //!< max_length bits for each
};

} // namespace gr::ofdm_im
