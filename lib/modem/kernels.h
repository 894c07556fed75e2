// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The vector kernels that work along the carriers. Each picks its target at run time.
// A *plane* is a bit string with one bit a carrier. Every array but the samples needs
// the slack of a scratch array.

#include "modem/engine.h"

namespace gr::ofdm_im {

//! The sizes of a subblock.
struct layout {
    int n;
    int k;
    int index_bits;
    int bits;
    size_t words;
};

//! Reads the index bits of \p count subblocks as numbers.
void read_values(const layout& shape,
                 const uint8_t* bytes,
                 size_t position,
                 size_t count,
                 word* values);

//! Writes the samples of BPSK or QPSK subblocks, from their patterns and symbol bits.
void write_sign_samples(const layout& shape,
                        const mode& m,
                        const uint8_t* bytes,
                        size_t position,
                        const word* patterns,
                        size_t count,
                        gr_complex* out);

//! Maps by look-up: each run of \p bits bits picks a row of \p n samples in \p subblocks.
void copy_subblocks(const gr_complex* subblocks,
                    int n,
                    int bits,
                    const uint8_t* bytes,
                    size_t position,
                    size_t count,
                    gr_complex* out);

//! The gain and the label of each carrier's best point.
void score_points(const mode& m,
                  const gr_complex* y,
                  const gr_complex* h,
                  size_t carriers,
                  float* gains,
                  std::int32_t* labels);

//! For BPSK and QPSK: the gains, the plane of the positive ones, and a plane for each
//! axis.
void score_signs(const mode& m,
                 const gr_complex* y,
                 const gr_complex* h,
                 size_t carriers,
                 float* gains,
                 uint8_t* on,
                 uint8_t* in_phase,
                 uint8_t* quadrature);

//! The gains, and for bit b of carrier c the soft margin at margins[b * stride + c].
void score_margins(const mode& m,
                   const gr_complex* y,
                   const gr_complex* h,
                   size_t carriers,
                   float* gains,
                   float* margins,
                   size_t stride);

void mark_positive(const float* gains, size_t carriers, uint8_t* on);

/*!
 * Cuts a plane into patterns. Lists in \p doubtful the subblocks whose pattern has not k
 * carriers, or whose top word is not below \p limit, and returns how many there are.
 */
size_t cut_patterns(const layout& shape,
                    const uint8_t* on,
                    size_t count,
                    word limit,
                    word* patterns,
                    std::uint32_t* doubtful);

//! Reverses the bits of each word, which readies values for put_value().
void reverse_words(word* words, size_t count);

//! Appends the index bits of one value whose words were reversed.
inline void put_value(bit_writer& out, const word* reversed, int index_bits)
{
    int w = index_bits / 64;
    if (const int top = index_bits % 64)
        out.put(reversed[w] >> (64 - top), top);
    while (w > 0)
        out.put(reversed[--w], 64);
}

//! Writes the bits of BPSK or QPSK subblocks, from their reversed values and the planes.
void write_sign_bits(const layout& shape,
                     int axes,
                     const word* reversed,
                     const word* patterns,
                     const uint8_t* in_phase,
                     const uint8_t* quadrature,
                     size_t count,
                     uint8_t* bytes,
                     size_t position);

} // namespace gr::ofdm_im
