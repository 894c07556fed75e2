// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels of kernels.h that write samples.

#include "modem/kernels/cells.h"
#include "modem/kernels/sign_table.h"
#include "support/scratch.h"
#include "support/simd.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/kernels/sample_kernels.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

//! Which of 64 carriers are on, or positive, on each axis.
struct axes_of_64 {
    word in_phase, quadrature;
};

constexpr hn::CappedTag<float, 8> d8;

//! Writes up to 64 carriers, rounded up to a multiple of eight.
template <int Axes>
HWY_INLINE void write_64(
    axes_of_64 on, axes_of_64 signs, float amplitude, size_t carriers, gr_complex* out)
{
    // Byte j is the table row for the lower or the upper four of carriers 8 j to 8 j + 7.
    const auto table_rows = [](word pattern, word positive, bool upper) {
        constexpr word low = 0x0F0F0F0F0F0F0F0F;
        return upper ? (pattern >> 4 & low) | (positive & ~low)
                     : (pattern & low) | (positive & low) << 4;
    };
#pragma GCC unroll 16
    for (size_t c = 0; c < 64; c += 4) {
        if (c % 8 == 0 && c >= carriers)
            break;
        const auto row = [&](word pattern, word positive) {
            return sign_table.row(table_rows(pattern, positive, c % 8) >> c / 8 * 8 &
                                  0xFF);
        };
        for (size_t j = 0; j < 8; j += hn::MaxLanes(d8)) {
            auto unit = hn::Load(d8, row(on.in_phase, signs.in_phase) + j);
            if (Axes == 2)
                unit = hn::Add(
                    unit, hn::LoadU(d8, row(on.quadrature, signs.quadrature) + j - 1));
            hn::StoreU(hn::Mul(unit, hn::Set(d8, amplitude)),
                       d8,
                       reinterpret_cast<float*>(out + c) + j);
        }
    }
}

//! signs(subblock, first carrier, on) is called for each 64 carriers in turn. With
//! \p Pairs, Q has a pattern of its own, after I's.
template <int Axes, bool Pairs = false, class Signs>
HWY_INLINE void write_signs(const layout shape,
                            float amplitude,
                            const word* patterns,
                            size_t count,
                            gr_complex* out,
                            Signs signs)
{
    const size_t n = shape.n;
    const gr_complex* const end = out + count * n;
    const size_t to_quadrature = Pairs ? shape.words : 0;
    for (size_t s = 0; s < count; ++s, patterns += shape.words + to_quadrature)
        for (size_t c = 0; c < n; c += 64) {
            const size_t carriers = std::min<size_t>(64, n - c);
            const axes_of_64 on{ patterns[c / 64], patterns[to_quadrature + c / 64] };
            const axes_of_64 positive = signs(s, c, on);
            // What a store writes past this subblock, the next one overwrites.
            if (HWY_LIKELY(end - out >= 64 || carriers % 8 == 0)) {
                write_64<Axes>(on, positive, amplitude, carriers, out);
            } else {
                alignas(gr_complex) float last[2 * 64];
                write_64<Axes>(on,
                               positive,
                               amplitude,
                               carriers,
                               reinterpret_cast<gr_complex*>(last));
                std::copy_n(last, 2 * carriers, reinterpret_cast<float*>(out));
            }
            out += carriers;
        }
}

template <int Axes>
void deposit_signs(const layout shape,
                   float amplitude,
                   const word* patterns,
                   const uint8_t* bytes,
                   size_t position,
                   size_t count,
                   gr_complex* out)
{
    constexpr word even = 0x5555555555555555;
    const auto signs = [&](size_t, size_t c, axes_of_64 on) HWY_ATTR {
        const word pattern = on.in_phase;
        position += c == 0 ? shape.index_bits : 0;
        const word bits = peek64(bytes, position),
                   more = Axes == 2 ? peek64(bytes, position + 64) : 0;
        position += Axes * popcount(pattern);
        const auto axis = [&](word mask) HWY_ATTR {
            return deposit(Axes == 2 ? extract(bits, mask) | extract(more, mask) << 32
                                     : bits,
                           pattern);
        };
        return axes_of_64{ axis(even), axis(~even) };
    };
    write_signs<Axes>(shape, amplitude, patterns, count, out, signs);
}

//! place(subblock, mode, cells, next carrier, samples) writes one mode's carriers.
template <class Place>
HWY_INLINE void write_cells(const layout shape,
                            size_t modes,
                            const word* patterns,
                            size_t count,
                            gr_complex* out,
                            Place place)
{
    if (modes == 1 && shape.k < shape.n)
        std::memset(static_cast<void*>(out), 0, count * shape.n * sizeof(gr_complex));
    for (size_t s = 0; s < count; ++s, patterns += shape.words, out += shape.n)
        if (shape.k == shape.n)
            place(s, 0, shape.n, next_of_all(), out);
        else
            for (size_t m = 0; m < modes; ++m)
                place(s, m, cells_of_mode(shape, m), next_in_mask(patterns, m), out);
}

//! Calls put(point) for \p cells labels from bit \p at on, and returns where they end.
template <class Put>
HWY_INLINE size_t
read_points(const mode& m, const uint8_t* bytes, size_t at, int cells, Put put)
{
    const gr_complex* const points = m.points.data();
    const size_t bits = m.bits, end = at + cells * bits;
    const word mask = low_bits(bits);
    for (; cells >= 4; cells -= 4, at += 4 * bits) {
        word labels = peek57(bytes, at);
#pragma GCC unroll 4
        for (int j = 0; j < 4; ++j, labels >>= bits)
            put(points + (labels & mask));
    }
    for (word labels = peek57(bytes, at); cells > 0; --cells, labels >>= bits)
        put(points + (labels & mask));
    return end;
}

#if HWY_TARGET != HWY_SCALAR
constexpr int spaced_at_once = hn::MaxLanes(d8) / 2;

//! For each pattern of that many carriers: where each float comes from, and if it stays.
struct spacing_table {
    alignas(32) std::int32_t from[1 << spaced_at_once][2 * spaced_at_once] = {};
    alignas(32) std::int32_t kept[1 << spaced_at_once][2 * spaced_at_once] = {};

    constexpr spacing_table()
    {
        for (int pattern = 0; pattern < 1 << spaced_at_once; ++pattern)
            for (int j = 0, taken = 0; j < 2 * spaced_at_once; ++j)
                if (pattern >> j / 2 & 1) {
                    from[pattern][j] = taken++;
                    kept[pattern][j] = -1;
                }
    }
};

//! Moves points that lie one after another out to their carriers. It may write a vector
//! more.
void space_out(const layout shape,
               const word* patterns,
               const gr_complex* points,
               size_t count,
               gr_complex* out)
{
    static constexpr spacing_table table;
    const hn::RebindToSigned<decltype(d8)> di8;
    for (size_t s = 0; s < count; ++s)
        for (int first = 0; first < shape.n; first += 64) {
            const int carriers = std::min(64, shape.n - first);
            word rest = *patterns++;
#pragma GCC unroll 4
            for (int c = 0; c < carriers; c += spaced_at_once, rest >>= spaced_at_once) {
                const word on = rest & low_bits(spaced_at_once);
                const auto moved = hn::TableLookupLanes(
                    hn::LoadU(d8, reinterpret_cast<const float*>(points)),
                    hn::SetTableIndices(d8, table.from[on]));
                hn::StoreU(hn::And(moved, hn::BitCast(d8, hn::Load(di8, table.kept[on]))),
                           d8,
                           reinterpret_cast<float*>(out + c));
                points += popcount(on);
            }
            out += carriers;
        }
}
#endif

//! \p N is n as a constant, or 0.
template <int N>
void copy_rows(const gr_complex* subblocks,
               int any_n,
               int bits,
               const uint8_t* bytes,
               size_t position,
               size_t count,
               gr_complex* out)
{
    const size_t n = N ? N : any_n;
    const word mask = low_bits(bits);
    const auto copy = [&](word code) HWY_ATTR {
        if constexpr (N > 0) {
            const hn::CappedTag<float, 2 * N> d;
            for (size_t j = 0; j < 2 * N; j += hn::Lanes(d))
                hn::StoreU(hn::LoadU(d,
                                     reinterpret_cast<const float*>(subblocks +
                                                                    (code & mask) * N) +
                                         j),
                           d,
                           reinterpret_cast<float*>(out) + j);
        } else {
            std::copy_n(subblocks + (code & mask) * n, n, out);
        }
        out += n;
    };
    for (; count >= 4; count -= 4, position += 4 * bits) {
        word codes = peek57(bytes, position);
#pragma GCC unroll 4
        for (int j = 0; j < 4; ++j, codes >>= bits)
            copy(codes);
    }
    for (; count > 0; --count, position += bits)
        copy(peek57(bytes, position));
}

} // namespace

void write_samples(const layout& shape,
                   const std::vector<mode>& modes,
                   const word* patterns,
                   const uint8_t* bytes,
                   size_t position,
                   size_t count,
                   gr_complex* out)
{
    if (modes.size() == 1 && modes[0].sign_axes && simd::quick_deposit())
        return (modes[0].sign_axes == 2 ? deposit_signs<2>
                                        : deposit_signs<1>)(shape,
                                                            modes[0].amplitude,
                                                            patterns,
                                                            bytes,
                                                            position,
                                                            count,
                                                            out);

    const int index_bits = shape.index_bits;
#if HWY_TARGET != HWY_SCALAR
    // Where most carriers are on, it is quicker to look for none of them. The last
    // subblock is left, as nothing may be written behind it.
    if (modes.size() == 1 && shape.k < shape.n && 2 * shape.k > shape.n && shape.n >= 8 &&
        count > 0) {
        const size_t at_once = divide_up(1024, shape.k);
        scratch<gr_complex> points(at_once * shape.k);
        while (count > 1) {
            const size_t here = std::min(count - 1, at_once);
            gr_complex* next = points;
            for (size_t s = 0; s < here; ++s)
                position = read_points(modes[0],
                                       bytes,
                                       position + index_bits,
                                       shape.k,
                                       [&](const gr_complex* point)
                                           HWY_ATTR { copy_point(point, next++); });
            space_out(shape, patterns, points, here, out);
            patterns += here * shape.words;
            out += here * shape.n;
            count -= here;
        }
    }
#endif
    const auto place =
        [&](size_t, size_t m, int cells, auto next, gr_complex* to) HWY_ATTR {
            position = read_points(modes[m],
                                   bytes,
                                   position + (m == 0 ? index_bits : 0),
                                   cells,
                                   [&](const gr_complex* point)
                                       HWY_ATTR { copy_point(point, to + next()); });
        };
    write_cells(shape, modes.size(), patterns, count, out, place);
}

void write_axis_samples(const layout& shape,
                        const mode& m,
                        const word* patterns,
                        const uint8_t* bytes,
                        size_t position,
                        size_t count,
                        gr_complex* out)
{
    size_t in_phase = 0, quadrature = 0;
    const auto signs = [&, shape](size_t s, size_t c, axes_of_64 on) HWY_ATTR {
        if (c == 0) {
            in_phase = position + 2 * s * shape.bits + shape.index_bits;
            quadrature = in_phase + shape.bits;
        }
        const auto axis = [&](size_t& at, word pattern) HWY_ATTR {
            const word bits = peek64(bytes, at);
            at += popcount(pattern);
            return deposit(bits, pattern);
        };
        return axes_of_64{ axis(in_phase, on.in_phase), axis(quadrature, on.quadrature) };
    };
    if (m.sign_axes && simd::quick_deposit())
        return write_signs<2, true>(shape, m.amplitude, patterns, count, out, signs);

    const auto [n, k, index_bits, bits, words] = shape;
    std::memset(static_cast<void*>(out), 0, count * n * sizeof(gr_complex));
    for (size_t half = 0; half < 2 * count; ++half) {
        float* const to = reinterpret_cast<float*>(out + half / 2 * n) + half % 2;
        next_in_mask next(patterns + half * words, false);
        read_points(m,
                    bytes,
                    position + half * bits + index_bits,
                    k,
                    [&](const gr_complex* level)
                        HWY_ATTR { to[2 * next()] = level->real(); });
    }
}

void write_label_samples(const layout& shape,
                         const std::vector<mode>& modes,
                         const word* patterns,
                         rows<std::int32_t> labels,
                         size_t count,
                         gr_complex* out)
{
    const auto place = [&](size_t s, size_t m, int cells, auto next, gr_complex* to)
                           HWY_ATTR {
                               const gr_complex* const points = modes[m].points.data();
                               const std::int32_t* const label = labels[m] + s * shape.n;
                               for (; cells > 0; --cells) {
                                   const size_t c = next();
                                   copy_point(points + label[c], to + c);
                               }
                           };
    write_cells(shape, modes.size(), patterns, count, out, place);
}

void write_sign_samples(const layout& shape,
                        const mode& m,
                        const word* patterns,
                        sign_planes signs,
                        size_t count,
                        gr_complex* out)
{
    const auto read = [signs, n = shape.n](size_t s, size_t c, axes_of_64) {
        return axes_of_64{ peek64(signs.in_phase, s * n + c),
                           peek64(signs.quadrature, s * n + c) };
    };
    if (m.sign_axes == 2)
        write_signs<2>(shape, m.amplitude, patterns, count, out, read);
    else
        write_signs<1>(shape, m.amplitude, patterns, count, out, read);
}

void copy_subblocks(const gr_complex* subblocks,
                    int n,
                    int bits,
                    const uint8_t* bytes,
                    size_t position,
                    size_t count,
                    gr_complex* out)
{
    const auto copy = n == 2   ? copy_rows<2>
                      : n == 4 ? copy_rows<4>
                      : n == 8 ? copy_rows<8>
                               : copy_rows<0>;
    copy(subblocks, n, bits, bytes, position, count, out);
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(write_samples);
HWY_EXPORT(write_axis_samples);
HWY_EXPORT(write_label_samples);
HWY_EXPORT(write_sign_samples);
HWY_EXPORT(copy_subblocks);

void write_samples(const layout& shape,
                   const std::vector<mode>& modes,
                   const word* patterns,
                   const uint8_t* bytes,
                   size_t position,
                   size_t count,
                   gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(write_samples)
    (shape, modes, patterns, bytes, position, count, out);
}

void write_axis_samples(const layout& shape,
                        const mode& m,
                        const word* patterns,
                        const uint8_t* bytes,
                        size_t position,
                        size_t count,
                        gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(write_axis_samples)
    (shape, m, patterns, bytes, position, count, out);
}

void write_label_samples(const layout& shape,
                         const std::vector<mode>& modes,
                         const word* patterns,
                         rows<std::int32_t> labels,
                         size_t count,
                         gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(write_label_samples)(shape, modes, patterns, labels, count, out);
}

void write_sign_samples(const layout& shape,
                        const mode& m,
                        const word* patterns,
                        sign_planes signs,
                        size_t count,
                        gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(write_sign_samples)(shape, m, patterns, signs, count, out);
}

void copy_subblocks(const gr_complex* subblocks,
                    int n,
                    int bits,
                    const uint8_t* bytes,
                    size_t position,
                    size_t count,
                    gr_complex* out)
{
    HWY_DYNAMIC_DISPATCH(copy_subblocks)(subblocks, n, bits, bytes, position, count, out);
}

} // namespace gr::ofdm_im
#endif
