// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The vector kernels that work along the carriers. Each picks its target at run time.
// A *plane* is a bit string with one bit a carrier. Every array but the samples and the
// soft bits needs the slack of a scratch array.

#include "modem/parts/engine.h"

namespace gr::ofdm_im {

//! The sizes of a subblock.
struct layout {
    int n;
    int k;
    int index_bits;
    int bits;
    size_t words;
};

//! Which carriers of BPSK or QPSK are positive on each axis.
struct sign_planes {
    uint8_t* in_phase;
    uint8_t* quadrature;
};

//! An array for each mode or bit, with an entry for each carrier.
template <class T>
struct rows {
    T* first;
    size_t stride;

    T* operator[](size_t row) const { return first + row * stride; }
};

// score_kernels.cc: from samples to scores.

//! The gain and the label of each carrier's best point.
void score_points(const mode& m,
                  const gr_complex* y,
                  const gr_complex* h,
                  size_t carriers,
                  float* gains,
                  std::int32_t* labels);

//! For a grid: the gains, the plane of the positive ones, and one for each bit of the
//! labels.
void score_planes(const mode& m,
                  const gr_complex* y,
                  const gr_complex* h,
                  size_t carriers,
                  float* gains,
                  uint8_t* on,
                  rows<uint8_t> planes);

//! The same for BPSK on I and, apart from it, on Q: a row of gains and a plane for each.
void score_axes(const mode& m,
                const gr_complex* y,
                const gr_complex* h,
                size_t carriers,
                rows<float> gains,
                rows<uint8_t> on,
                sign_planes signs);

//! The gains, and for bit b of carrier c the soft margin at margins[b * stride + c].
void score_margins(const mode& m,
                   const gr_complex* y,
                   const gr_complex* h,
                   size_t carriers,
                   float* gains,
                   float* margins,
                   size_t stride);

//! Takes \p rivals from \p gains, unless it is null, and makes the plane of the positive.
void mark_positive(float* gains, const float* rivals, size_t carriers, uint8_t* on);

// sample_kernels.cc: from patterns to samples.

//! Writes subblocks from their patterns and the symbol bits in a bit string.
void write_samples(const layout& shape,
                   const std::vector<mode>& modes,
                   const word* patterns,
                   const uint8_t* bytes,
                   size_t position,
                   size_t count,
                   gr_complex* out);

//! The same for \p count pairs of subblocks of real points, one on I and the next on Q.
void write_axis_samples(const layout& shape,
                        const mode& m,
                        const word* patterns,
                        const uint8_t* bytes,
                        size_t position,
                        size_t count,
                        gr_complex* out);

//! As write_samples(), from each mode's labels.
void write_label_samples(const layout& shape,
                         const std::vector<mode>& modes,
                         const word* patterns,
                         rows<std::int32_t> labels,
                         size_t count,
                         gr_complex* out);

//! The same for BPSK and QPSK, from their signs.
void write_sign_samples(const layout& shape,
                        const mode& m,
                        const word* patterns,
                        sign_planes signs,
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

// bit_kernels.cc: reading and writing bits.

//! pack_bits() and unpack_bits() for long strings.
void pack_many_bits(const uint8_t* bits, size_t count, uint8_t* bytes);
void unpack_many_bits(const uint8_t* bytes, size_t count, uint8_t* bits);

//! Reads the index bits of \p count subblocks as numbers.
void read_values(const layout& shape,
                 const uint8_t* bytes,
                 size_t position,
                 size_t count,
                 word* values);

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

//! The patterns that were detected in \p count subblocks, and their reversed values.
struct detected {
    size_t count;
    const word* patterns;
    const word* reversed;
};

//! Writes the bits of subblocks, from each mode's labels.
void write_label_bits(const layout& shape,
                      const std::vector<mode>& modes,
                      const detected& found,
                      rows<std::int32_t> labels,
                      uint8_t* bytes,
                      size_t position);

//! The same from the planes of \p bits bits. It needs simd::quick_deposit().
void write_plane_bits(const layout& shape,
                      int bits,
                      const detected& found,
                      rows<uint8_t> planes,
                      uint8_t* bytes,
                      size_t position);

//! The same for pairs of BPSK subblocks. \p found has all of I's, and then all of Q's.
void write_axis_bits(const layout& shape,
                     const detected& found,
                     sign_planes signs,
                     uint8_t* bytes,
                     size_t position);

/*!
 * Writes soft bits with the hard decisions' signs, from the margins of each mode's bits
 * in turn. No bit is surer than the pattern, whose margin is the cost of moving its
 * weakest carrier to the best other one. That is exact if k = n.
 */
void write_soft_bits(const layout& shape,
                     const std::vector<mode>& modes,
                     const detected& found,
                     const float* gains,
                     rows<float> margins,
                     float scale,
                     float* out);

} // namespace gr::ofdm_im
