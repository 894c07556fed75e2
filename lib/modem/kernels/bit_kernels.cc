// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels of kernels.h that read bits, and write hard and soft ones.

#include "modem/kernels/cells.h"
#include "support/scratch.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/kernels/bit_kernels.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

constexpr hn::ScalableTag<uint8_t> db;
constexpr size_t byte_lanes = hn::MaxLanes(db);

//! Appends subblock \p s of \p found, whose carriers start at bit \p first of the planes.
template <int Bits, bool OneWord>
HWY_INLINE void put_from_planes(bit_writer& out,
                                const layout& shape,
                                const detected& found,
                                size_t s,
                                rows<uint8_t> planes,
                                size_t first)
{
    constexpr int labels = 64 / Bits; // in a word
    constexpr word first_bits = low_bits(labels * Bits) / low_bits(Bits);
    const size_t words = OneWord ? 1 : shape.words;
    put_value(out,
              found.reversed + s * words,
              OneWord ? shape.index_bits % 64 : shape.index_bits);
    for (size_t w = 0; w < words; ++w) {
        const word pattern = found.patterns[s * words + w];
        word active[Bits];
        for (int b = 0; b < Bits; ++b)
            active[b] = extract(peek64(planes[b], first + 64 * w), pattern);
        if constexpr (Bits == 1)
            out.put(active[0], popcount(pattern));
        else
            for (int left = popcount(pattern); left > 0; left -= labels) {
                word joined = 0;
                for (int b = 0; b < Bits; ++b) {
                    joined |= deposit(active[b], first_bits << b);
                    active[b] >>= labels;
                }
                out.put(joined, Bits * std::min(left, labels));
            }
    }
}

template <int Bits, bool OneWord = false>
void bits_of_planes(const layout shape,
                    const detected found,
                    const rows<uint8_t> planes,
                    uint8_t* bytes,
                    size_t position)
{
    bit_writer out(bytes, position);
    for (size_t s = 0; s < found.count; ++s)
        put_from_planes<Bits, OneWord>(out, shape, found, s, planes, s * shape.n);
}

template <bool OneWord>
void bits_of_axes(const layout shape,
                  const detected found,
                  const sign_planes signs,
                  uint8_t* bytes,
                  size_t position)
{
    bit_writer out(bytes, position);
    for (size_t s = 0, pairs = found.count / 2; s < pairs; ++s) {
        put_from_planes<1, OneWord>(
            out, shape, found, s, { signs.in_phase, 0 }, s * shape.n);
        put_from_planes<1, OneWord>(
            out, shape, found, pairs + s, { signs.quadrature, 0 }, s * shape.n);
    }
}

//! Appends the labels of \p cells carriers, \p Joined of them at a time.
template <int Joined, class Next>
HWY_INLINE void
put_labels(bit_writer& out, const std::int32_t* labels, int bits, int cells, Next next)
{
    for (; cells >= Joined; cells -= Joined) {
        word joined = 0;
#pragma GCC unroll 8
        for (int j = 0; j < Joined; ++j)
            joined |= word(std::uint32_t(labels[next()])) << j * bits;
        out.put(joined, Joined * bits);
    }
    word joined = 0;
    for (int j = 0; j < cells; ++j)
        joined |= word(std::uint32_t(labels[next()])) << j * bits;
    out.put(joined, cells * bits);
}

HWY_INLINE auto lane_mask(word bits)
{
    return hn::LoadMaskBits(df, reinterpret_cast<const uint8_t*>(&bits));
}

float pattern_margin(const layout& shape, const float* gains, const word* pattern)
{
    if (shape.index_bits == 0)
        return max_soft;
    floats weakest_on = hn::Set(df, max_soft), strongest_off = hn::Set(df, -max_soft);
    for (int first = 0; first < shape.n; first += 64) {
        const size_t here = std::min(64, shape.n - first);
        const word on = pattern[first / 64], off = ~on & low_bits(here);
        for (size_t c = 0; c < here; c += lanes) {
            const floats gain = hn::LoadU(df, gains + first + c);
            weakest_on =
                hn::Min(weakest_on, hn::IfThenElse(lane_mask(on >> c), gain, weakest_on));
            strongest_off = hn::Max(
                strongest_off, hn::IfThenElse(lane_mask(off >> c), gain, strongest_off));
        }
    }
    // Negative when a better pattern was illegal, which is as doubtful as a near tie.
    const float margin = hn::GetLane(hn::MinOfLanes(df, weakest_on)) -
                         hn::GetLane(hn::MaxOfLanes(df, strongest_off));
    return std::max(margin, -margin / 16);
}

//! Writes \p sure or its negative for each index bit.
HWY_INLINE float*
put_soft_value(const word* reversed, int index_bits, float sure, float* out)
{
    const float signed_sure[2] = { -sure, sure };
    for (int w = (index_bits - 1) / 64; index_bits > 0; --w) {
        size_t left = index_bits - 64 * w;
        index_bits -= left;
        word bits = reversed[w] >> (64 - left);
        for (; left >= lanes; left -= lanes, bits >>= lanes, out += lanes)
            hn::StoreU(
                hn::IfThenElse(lane_mask(bits), hn::Set(df, sure), hn::Set(df, -sure)),
                df,
                out);
        for (; left > 0; --left, bits >>= 1)
            *out++ = signed_sure[bits & 1];
    }
    return out;
}

//! Writes the soft bits of \p cells carriers, from \p count rows with \p Width bits of
//! each carrier. \p Count is \p count as a constant, or 0.
template <int Width, int Count, class Next>
HWY_INLINE void
put_soft_cells(rows<float> soft, int count, int cells, Next next, float* out)
{
    for (; cells > 0; --cells) {
        const size_t c = next();
        for (int r = 0; r < (Count ? Count : count); ++r, out += Width)
            std::memcpy(out, soft[r * Width] + c * Width, Width * sizeof(float));
    }
}

} // namespace

void pack_many_bits(const uint8_t* bits, size_t count, uint8_t* bytes)
{
    size_t i = 0;
    for (; byte_lanes >= 8 && i + byte_lanes <= count; i += byte_lanes)
        hn::StoreMaskBits(
            db, hn::TestBit(hn::LoadU(db, bits + i), hn::Set(db, 1)), bytes + i / 8);
    pack_bits(bits + i, count - i, bytes + i / 8);
}

void unpack_many_bits(const uint8_t* bytes, size_t count, uint8_t* bits)
{
    size_t i = 0;
    for (; byte_lanes >= 8 && i + byte_lanes <= count; i += byte_lanes)
        hn::StoreU(
            hn::IfThenElseZero(hn::LoadMaskBits(db, bytes + i / 8), hn::Set(db, 1)),
            db,
            bits + i);
    unpack_bits(bytes + i / 8, count - i, bits + i);
}

void reverse_words(word* words, size_t count)
{
    // The compiler vectorises this for each target.
    for (size_t w = 0; w < count; ++w)
        words[w] = reverse_bits(words[w]);
}

void read_values(const layout& shape,
                 const uint8_t* bytes,
                 size_t position,
                 size_t count,
                 word* values)
{
    const size_t words = shape.words, bits = shape.bits;
    const int whole = shape.index_bits / 64, top = shape.index_bits % 64;
    if (words == 1) {
        for (size_t s = 0; s < count; ++s)
            values[s] = peek64(bytes, position + s * bits) << 1 << (63 - top);
    } else {
        std::fill_n(values, count * words, 0);
        for (size_t s = 0; s < count; ++s, position += bits) {
            values[s * words + whole] = peek64(bytes, position) << 1 << (63 - top);
            for (int w = 0; w < whole; ++w)
                values[s * words + whole - 1 - w] =
                    peek64(bytes, position + top + 64 * w);
        }
    }
    reverse_words(values, count * words);
}

void write_label_bits(const layout& shape,
                      const std::vector<mode>& modes,
                      const detected& found,
                      rows<std::int32_t> labels,
                      uint8_t* bytes,
                      size_t position)
{
    const auto [n, k, index_bits, bits, words] = shape;
    bit_writer out(bytes, position);
    for (size_t s = 0; s < found.count; ++s) {
        put_value(out, found.reversed + s * words, index_bits);
        for (size_t m = 0; m < modes.size(); ++m) {
            const int width = modes[m].bits, cells = cells_of_mode(shape, m);
            const std::int32_t* const label = labels[m] + s * n;
            const next_in_mask next(found.patterns + s * words, m);
            if (width > 8)
                put_labels<4>(out, label, width, cells, next);
            else if (k == n)
                put_labels<8>(out, label, width, cells, next_of_all());
            else
                put_labels<8>(out, label, width, cells, next);
        }
    }
}

void write_plane_bits(const layout& shape,
                      int bits,
                      const detected& found,
                      rows<uint8_t> planes,
                      uint8_t* bytes,
                      size_t position)
{
    static constexpr decltype(&bits_of_planes<1>) by_bits[] = {
        bits_of_planes<1>, bits_of_planes<2>, bits_of_planes<3>, bits_of_planes<4>,
        bits_of_planes<5>, bits_of_planes<6>, bits_of_planes<7>, bits_of_planes<8>
    };
    const auto write =
        bits == 1 && shape.words == 1 ? bits_of_planes<1, true> : by_bits[bits - 1];
    write(shape, found, planes, bytes, position);
}

void write_axis_bits(const layout& shape,
                     const detected& found,
                     sign_planes signs,
                     uint8_t* bytes,
                     size_t position)
{
    (shape.words == 1 ? bits_of_axes<true>
                      : bits_of_axes<false>)(shape, found, signs, bytes, position);
}

void write_soft_bits(const layout& shape,
                     const std::vector<mode>& modes,
                     const detected& found,
                     const float* gains,
                     rows<float> margins,
                     float scale,
                     float* out)
{
    const size_t n = shape.n;
    scratch<float> memory(max_point_bits * whole_vectors(n));
    const rows<float> soft{ memory, whole_vectors(n) };
    for (size_t s = 0; s < found.count; ++s) {
        const word* const pattern = found.patterns + s * shape.words;
        const float sure =
            std::min(pattern_margin(shape, gains + s * n, pattern) * scale, max_soft);
        out =
            put_soft_value(found.reversed + s * shape.words, shape.index_bits, sure, out);
        for (size_t m = 0; m < modes.size(); ++m) {
            const int bits = modes[m].bits, cells = cells_of_mode(shape, m);
            const rows<float> own{ margins[m * modes[0].bits] + s * n, margins.stride };
            const auto bounded = [=](int b, size_t c) HWY_ATTR {
                const floats scaled =
                    hn::Mul(hn::LoadU(df, own[b] + c), hn::Set(df, scale));
                return hn::Clamp(scaled, hn::Set(df, -sure), hn::Set(df, sure));
            };
            // An even number of bits goes in pairs, which halves the copies.
            for (int b = 0; b < bits; b += 2 - bits % 2)
                for (size_t c = 0; c < n; c += lanes)
                    if (bits % 2)
                        hn::Store(bounded(b, c), df, soft[b] + c);
                    else
                        hn::StoreInterleaved2(
                            bounded(b, c), bounded(b + 1, c), df, soft[b] + 2 * c);
            const auto put = [&](auto next) HWY_ATTR {
                switch (bits) {
                case 1:
                    return put_soft_cells<1, 1>(soft, 1, cells, next, out);
                case 2:
                    return put_soft_cells<2, 1>(soft, 1, cells, next, out);
                case 4:
                    return put_soft_cells<2, 2>(soft, 2, cells, next, out);
                case 6:
                    return put_soft_cells<2, 3>(soft, 3, cells, next, out);
                default:
                    return bits % 2
                               ? put_soft_cells<1, 0>(soft, bits, cells, next, out)
                               : put_soft_cells<2, 0>(soft, bits / 2, cells, next, out);
                }
            };
            shape.k == shape.n ? put(next_of_all()) : put(next_in_mask(pattern, m));
            out += cells * bits;
        }
    }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(pack_many_bits);
HWY_EXPORT(unpack_many_bits);
HWY_EXPORT(reverse_words);
HWY_EXPORT(read_values);
HWY_EXPORT(write_label_bits);
HWY_EXPORT(write_plane_bits);
HWY_EXPORT(write_axis_bits);
HWY_EXPORT(write_soft_bits);

void pack_many_bits(const uint8_t* bits, size_t count, uint8_t* bytes)
{
    HWY_DYNAMIC_DISPATCH(pack_many_bits)(bits, count, bytes);
}

void unpack_many_bits(const uint8_t* bytes, size_t count, uint8_t* bits)
{
    HWY_DYNAMIC_DISPATCH(unpack_many_bits)(bytes, count, bits);
}

void reverse_words(word* words, size_t count)
{
    HWY_DYNAMIC_DISPATCH(reverse_words)(words, count);
}

void read_values(const layout& shape,
                 const uint8_t* bytes,
                 size_t position,
                 size_t count,
                 word* values)
{
    HWY_DYNAMIC_DISPATCH(read_values)(shape, bytes, position, count, values);
}

void write_label_bits(const layout& shape,
                      const std::vector<mode>& modes,
                      const detected& found,
                      rows<std::int32_t> labels,
                      uint8_t* bytes,
                      size_t position)
{
    HWY_DYNAMIC_DISPATCH(write_label_bits)(shape, modes, found, labels, bytes, position);
}

void write_plane_bits(const layout& shape,
                      int bits,
                      const detected& found,
                      rows<uint8_t> planes,
                      uint8_t* bytes,
                      size_t position)
{
    HWY_DYNAMIC_DISPATCH(write_plane_bits)(shape, bits, found, planes, bytes, position);
}

void write_axis_bits(const layout& shape,
                     const detected& found,
                     sign_planes signs,
                     uint8_t* bytes,
                     size_t position)
{
    HWY_DYNAMIC_DISPATCH(write_axis_bits)(shape, found, signs, bytes, position);
}

void write_soft_bits(const layout& shape,
                     const std::vector<mode>& modes,
                     const detected& found,
                     const float* gains,
                     rows<float> margins,
                     float scale,
                     float* out)
{
    HWY_DYNAMIC_DISPATCH(write_soft_bits)
    (shape, modes, found, gains, margins, scale, out);
}

} // namespace gr::ofdm_im
#endif
