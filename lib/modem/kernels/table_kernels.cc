// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/kernels/table_kernels.h"

#include "index/selectors.h"
#include "support/scratch.h"
#include "support/simd.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/kernels/table_kernels.cc"
#include <hwy/foreach_target.h>
#include "modem/kernels/score-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

// The searches are written once over a "sizes" type. Subblocks with the paper_table and a
// common grid get constants, so that their loops unroll and they stay in registers.
template <int Axes, int Depth>
struct fixed_sizes : paper_table {
    using points = grid_points<Axes, Depth>;
    static constexpr bool fixed = true;
    static constexpr int n = 4, slots = 2, index_bits = 2, modes = 1;
    static constexpr int point_bits = points::bits,
                         bits = index_bits + slots * point_bits;

    template <class Work>
    static HWY_INLINE void with_mode(const mode& m, Work work)
    {
        work(points(m));
    }
};

struct any_sizes {
    explicit any_sizes(const arrangement_table& t)
        : n(t.source.n), slots(t.slots.size()), index_bits(t.source.index_bits),
          modes(t.source.modes.size()), bits(t.source.bits),
          option_cells(t.option_cells.data()), options(t.options.data())
    {
    }
    int n, slots, index_bits, modes, bits;
    const int* option_cells;
    const std::uint16_t* options;
    static constexpr bool fixed = false;
    static constexpr int point_bits = max_point_bits;

    template <class Work>
    static HWY_INLINE void with_mode(const mode& m, Work work)
    {
        with_points(m, work);
    }
};

template <class Work>
void with_sizes(const arrangement_table& t, Work work)
{
    const auto tries = [&](auto size) HWY_ATTR {
        const bool fits =
            t.is_paper_table && decltype(size)::points::fits(t.source.modes[0]);
        if (fits)
            work(size);
        return fits;
    };
    if (!tries(fixed_sizes<2, 1>()) && !tries(fixed_sizes<1, 1>()) &&
        !tries(fixed_sizes<2, 2>()) && !tries(fixed_sizes<2, 3>()))
        work(any_sizes(t));
}

constexpr int max_unzipped = 16;

//! Moves the even elements of \p count vectors to the front, \p times times. On 2^m
//! elements each pass rotates the bits of an element's index, so passes transpose.
HWY_INLINE void unshuffle(floats* v, int count, int times)
{
#if HWY_TARGET == HWY_AVX2
    // Its shuffles across the halves of a vector are slow, and a square needs few.
    if (count == 8 && times == 3) {
        floats w[8];
        for (int j = 0; j < 4; ++j) {
            w[j] = hn::ConcatLowerLower(df, v[j + 4], v[j]);
            w[j + 4] = hn::ConcatUpperUpper(df, v[j + 4], v[j]);
        }
        const auto zip = [](const floats* from, floats* to) HWY_ATTR {
            for (int pair = 0; pair < 4; ++pair) {
                const int j = pair + pair / 2 * 2;
                to[2 * pair] = hn::InterleaveLower(df, from[j], from[j + 2]);
                to[2 * pair + 1] = hn::InterleaveUpper(df, from[j], from[j + 2]);
            }
        };
        floats zipped[8];
        zip(w, zipped);
        return zip(zipped, v);
    }
#endif
#pragma GCC unroll 4
    for (int pass = 0; pass < times; ++pass) {
        floats odd[max_unzipped / 2];
        for (floats& vector : odd) // "= {}" leaves NEON's vectors as they are
            vector = hn::Zero(df);
#pragma GCC unroll 8
        for (int j = 0; j < count / 2; ++j)
            unzip(v[2 * j], v[2 * j + 1], v[j], odd[j]);
#pragma GCC unroll 8
        for (int j = 0; j < count / 2; ++j)
            v[count / 2 + j] = odd[j];
    }
}

//! fields[f] gets float f of each of \p count subblocks, and zeros in any lanes left.
template <class Sizes>
HWY_INLINE void
load_fields(const Sizes& size, const gr_complex* samples, size_t count, floats* fields)
{
    const float* in = reinterpret_cast<const float*>(samples);
    const int width = 2 * size.n;
    if (is_power_of_two(width) && width <= max_unzipped) {
        float padded[max_unzipped * lanes];
        if (HWY_UNLIKELY(count < lanes)) {
            std::fill(std::copy_n(in, count * width, padded), padded + width * lanes, 0);
            in = padded;
        }
        for (int f = 0; f < width; ++f)
            fields[f] = hn::LoadU(df, in + f * lanes);
        return unshuffle(fields, width, floor_log2(width));
    }
    for (int f = 0; f < width; ++f) {
        HWY_ALIGN float column[lanes] = {};
        for (size_t s = 0; s < count; ++s)
            column[s] = in[s * width + f];
        fields[f] = hn::Load(df, column);
    }
}

//! The inverse of load_fields().
HWY_INLINE void store_fields(floats* fields, int width, size_t count, float* out)
{
    if (width % 2 == 0 && width <= max_unzipped) {
        float padded[max_unzipped * lanes];
        unshuffle(fields, width, floor_log2(lanes));
        for (int f = 0; f < width; ++f)
            hn::StoreU(fields[f], df, (count < lanes ? padded : out) + f * lanes);
        if (HWY_UNLIKELY(count < lanes))
            std::copy_n(padded, count * width, out);
        return;
    }
    for (int f = 0; f < width; ++f) {
        HWY_ALIGN float column[lanes];
        hn::Store(fields[f], df, column);
        for (size_t s = 0; s < count; ++s)
            out[s * width + f] = column[s];
    }
}

//! Calls score(points, cell number, matched) for each cell of \p count subblocks.
template <class Sizes, class Score>
HWY_INLINE void score_cells(const Sizes& size,
                            const engine& e,
                            const gr_complex* y,
                            const gr_complex* h,
                            size_t at,
                            size_t count,
                            Score score)
{
    constexpr int most = Sizes::fixed ? 4 : 64;
    floats samples[2 * most], gains[2 * most];
    matched z[most];
    load_fields(size, y + at * size.n, count, samples);
    if (h)
        load_fields(size, h + at * size.n, count, gains);
#pragma GCC unroll 4
    for (int c = 0; c < size.n; ++c) {
        const complexes sample{ samples[2 * c], samples[2 * c + 1] };
        z[c] = h ? match(sample, { gains[2 * c], gains[2 * c + 1] }) : match(sample);
    }
    for (int m = 0; m < size.modes; ++m)
        Sizes::with_mode(e.modes[m], [&](const auto& points) HWY_ATTR {
#pragma GCC unroll 4
            for (int c = 0; c < size.n; ++c)
                score(points, m * size.n + c, z[c]);
        });
}

//! Appends \p count codes of \p bits bits each.
HWY_INLINE void
put_codes(bit_writer& out, const std::int32_t* codes, int bits, size_t count)
{
    size_t s = 0;
    if (bits <= 8 && simd::quick_deposit()) {
        scratch<uint8_t> narrow(count);
        const hn::Rebind<uint8_t, hn::ScalableTag<std::int32_t>> du8;
        for (size_t j = 0; j < count; j += lanes)
            hn::StoreU(hn::DemoteTo(du8, hn::Load(di, codes + j)), du8, narrow + j);
        for (const word mask = low_bits(bits) * 0x0101010101010101; s + 8 <= count;
             s += 8)
            out.put(extract(peek57(narrow, 8 * s), mask), 8 * bits);
    }
    const auto pair = [&](size_t j) {
        return word(codes[j]) | word(codes[j + 1]) << bits;
    };
    for (; bits <= 16 && s + 4 <= count; s += 4)
        out.put(pair(s) | pair(s + 2) << 2 * bits, 4 * bits);
    for (; s < count; ++s)
        out.put(codes[s], bits);
}

//! With two \p Halves, I and Q each hold a subblock, and share a code.
template <int Halves, class Sizes>
void hard(const Sizes size,
          const arrangement_table& t,
          const gr_complex* y,
          const gr_complex* h,
          size_t count,
          std::int32_t* codes)
{
    // The sizes that search_hard() allows.
    const int rows = 1 << size.index_bits;
    using most = hard_search_limits;
    int cells[most::rows][most::slots], index_codes[most::rows], shifts[most::slots];
    for (int r = 0; r < rows; ++r) {
        index_codes[r] = reverse_bits(r, size.index_bits);
        for (int j = 0; j < size.slots; ++j) {
            cells[r][j] = size.option_cells[size.options[r * size.slots + j]];
            shifts[j] = Sizes::fixed ? size.index_bits + j * size.point_bits
                                     : t.slots[j].first_bit;
        }
    }
    for (size_t s = 0; s < count; s += lanes) {
        floats gain[Halves][most::cells];
        ints label[Halves][most::cells], both = hn::Zero(di);
        const auto score = [&](const auto& points, int cell, const matched& z) HWY_ATTR {
            gain[0][cell] = points.best_point(z, label[0][cell]);
            if constexpr (Halves == 2)
                gain[1][cell] =
                    points.best_point({ z.im, z.re, z.power }, label[1][cell]);
        };
        score_cells(size, t.source, y, h, s, std::min(lanes, count - s), score);
#pragma GCC unroll 2
        for (int half = 0; half < Halves; ++half) {
            floats best = hn::Zero(df);
            ints chosen = hn::Zero(di);
#pragma GCC unroll 4
            for (int r = 0; r < rows; ++r) {
                floats sum = hn::Zero(df);
                ints code = hn::Set(di, index_codes[r]);
                for (int j = 0; j < size.slots; ++j) {
                    const int cell = cells[r][j];
                    sum = j ? hn::Add(sum, gain[half][cell]) : gain[half][cell];
                    code = hn::Or(code, hn::ShiftLeftSame(label[half][cell], shifts[j]));
                }
                chosen = r ? hn::IfThenElse(
                                 hn::RebindMask(di, hn::Gt(sum, best)), code, chosen)
                           : code;
                best = r ? hn::Max(best, sum) : sum;
            }
            both = hn::Or(both, hn::ShiftLeftSame(chosen, half * size.bits));
        }
        hn::Store(both, di, codes + s);
    }
}

//! The best sum of gains with each index bit, from the lowest, clear and set.
using best_by_bit = floats[max_table_bits][2];

HWY_INLINE void keep_best(floats& best, floats rival) { best = hn::Max(best, rival); }

//! Finds \p by_bit, and raises \p best to the best sum with each option.
template <class Sizes>
HWY_INLINE void search_rows(const Sizes& size,
                            const floats* HWY_RESTRICT gain,
                            best_by_bit& by_bit,
                            floats* HWY_RESTRICT best)
{
    const int* const cell_of = size.option_cells;
    const std::uint16_t* row = size.options;
    const int rows = 1 << size.index_bits;
    for (int b = 0; b < size.index_bits; ++b)
        by_bit[b][0] = by_bit[b][1] = hn::Set(df, -INFINITY);
#pragma GCC unroll 4
    for (int r = 0; r < rows; ++r, row += size.slots) {
        floats sum = gain[cell_of[row[0]]];
        for (int j = 1; j < size.slots; ++j)
            sum = hn::Add(sum, gain[cell_of[row[j]]]);
        for (int j = 0; j < size.slots; ++j)
            keep_best(best[row[j]], sum);
        for (int b = 0; b < size.index_bits; ++b)
            keep_best(by_bit[b][r >> b & 1], sum);
    }
}

//! Folds 2^bits sums in half again and again, for the best with each bit of their index.
void fold_sums(floats* sums, int bits, floats (*by_bit)[2])
{
    for (int b = bits - 1; b >= 0; --b) {
        floats clear = sums[0], set = sums[1 << b];
        for (int j = 0; j < 1 << b; ++j) {
            keep_best(clear, sums[j]);
            keep_best(set, sums[j + (1 << b)]);
            keep_best(sums[j], sums[j + (1 << b)]);
        }
        by_bit[b][0] = clear;
        by_bit[b][1] = set;
    }
}

//! As search_rows(), with one addition and two maxima a row.
void search_halves(const arrangement_table& t,
                   const floats* gain,
                   best_by_bit& by_bit,
                   floats* best)
{
    const halved_rows& halves = t.halves;
    const size_t options = t.option_cells.size(),
                 all = halves.outer.count + halves.inner.count;
    const size_t block = size_t(1) << halves.block_bits, blocks = t.rows / block;
    const floats none = hn::Set(df, -INFINITY);
    // The sums of the halves, and then the best whole sum with each half, low bits and
    // high bits. A range holds the best outer sum that it meets.
    scratch<floats> sums(options + all),
        maxima(all + block + blocks + halves.ranges.size());
    floats *outer = sums + options, *inner = outer + halves.outer.count;
    floats *by_outer = maxima, *by_inner = by_outer + halves.outer.count;
    floats *by_low = maxima + all, *by_high = by_low + block,
           *by_range = by_high + blocks;
    std::fill(by_outer, by_range + halves.ranges.size(), none);

    for (size_t o = 0; o < options; ++o)
        sums[o] = gain[t.option_cells[o]];
    floats* half = outer;
    for (const auto* list : { &halves.outer, &halves.inner }) {
        const std::uint16_t* option = list->options.data();
        for (size_t left = list->count, width = list->width; left > 0; --left) {
            floats sum = hn::Zero(df);
            for (size_t j = 0; j < width; ++j)
                sum = hn::Add(sum, sums[*option++]);
            *half++ = sum;
        }
    }

    size_t row = 0;
    for (const halved_rows::stretch s : halves.stretches) {
        const floats shared = outer[s.outer], *const own = inner + s.inner.first;
        floats top = none, *const low = by_low + (row & (block - 1));
#pragma GCC unroll 4
        for (size_t j = 0; j < s.inner.count; ++j) {
            const floats sum = hn::Add(shared, own[j]);
            keep_best(low[j], sum);
            keep_best(top, sum);
        }
        keep_best(by_high[row >> halves.block_bits], top);
        keep_best(by_outer[s.outer], top);
        keep_best(by_range[s.whole], shared);
        row += s.inner.count;
    }
    fold_sums(by_low, halves.block_bits, by_bit);
    fold_sums(by_high, floor_log2(blocks), by_bit + halves.block_bits);

    for (const halved_rows::range r : halves.ranges) {
        const floats shared = *by_range++;
        for (size_t j = r.first; j < r.first + r.count; ++j)
            keep_best(by_inner[j], hn::Add(shared, inner[j]));
    }
    half = by_outer;
    for (const auto* list : { &halves.outer, &halves.inner }) {
        const std::uint16_t* option = list->options.data();
        for (size_t left = list->count, width = list->width; left > 0; --left) {
            const floats sum = *half++;
            for (size_t j = 0; j < width; ++j)
                keep_best(best[*option++], sum);
        }
    }
}

template <class Sizes>
void soft(const Sizes size,
          const arrangement_table& t,
          const gr_complex* y,
          const gr_complex* h,
          size_t count,
          float scale,
          float* out)
{
    constexpr int paper_options = std::size(paper_table::option_cells);
    const int cells = size.modes * size.n,
              options = Sizes::fixed ? paper_options : t.option_cells.size();
    const int* const cell_of = size.option_cells;
    const auto room = [](int cells, int options, int bits) {
        return cells * (1 + Sizes::point_bits) + options + bits;
    };
    floats local[Sizes::fixed ? room(4, paper_options, max_unzipped) : 1];
    scratch<floats> leased(Sizes::fixed ? 0 : room(cells, options, size.bits));
    floats* HWY_RESTRICT gain = Sizes::fixed ? local : leased.data();
    floats* HWY_RESTRICT margin = gain + cells;
    floats* HWY_RESTRICT best = margin + cells * size.point_bits; // with each option
    floats* HWY_RESTRICT result = best + options;
    const floats none = hn::Set(df, -INFINITY), zero = hn::Zero(df);
    const auto ratio = [&](floats one, floats other) HWY_ATTR {
        return tame(hn::Mul(hn::Sub(one, other), hn::Set(df, scale)));
    };

    for (size_t s = 0; s < count; s += lanes) {
        const size_t here = std::min(lanes, count - s);
        score_cells(size,
                    t.source,
                    y,
                    h,
                    s,
                    here,
                    [&](const auto& points, int cell, const matched& z) HWY_ATTR {
                        gain[cell] =
                            points.bit_margins(z, margin + cell * size.point_bits);
                    });

        best_by_bit by_bit;
        std::fill_n(best, options, none);
        if (Sizes::fixed || t.rows <= t.few_rows)
            search_rows(size, gain, by_bit, best);
        else
            search_halves(t, gain, by_bit, best);
        for (int b = 0; b < size.index_bits; ++b)
            result[size.index_bits - 1 - b] = ratio(by_bit[b][1], by_bit[b][0]);

            // Forcing a bit against a cell's best point costs that bit's margin.
#pragma GCC unroll 2
        for (int j = 0; j < size.slots; ++j) {
            const auto slot =
                Sizes::fixed
                    ? arrangement_table::slot{ size.index_bits + j * size.point_bits,
                                               size.point_bits,
                                               paper_table::first_options[j],
                                               paper_table::first_options[j + 1] }
                    : t.slots[j];
            for (int b = 0; b < slot.bits; ++b) {
                floats set = none, clear = none;
                for (int o = slot.first_option; o < slot.end_option; ++o) {
                    const floats lead = margin[cell_of[o] * size.point_bits + b];
                    set = hn::Max(set, hn::Add(best[o], hn::Min(lead, zero)));
                    clear = hn::Max(clear, hn::Sub(best[o], hn::Max(lead, zero)));
                }
                result[slot.first_bit + b] = ratio(set, clear);
            }
        }
        store_fields(result, size.bits, here, out + s * size.bits);
    }
}

} // namespace

void search_hard(const arrangement_table& table,
                 const gr_complex* y,
                 const gr_complex* h,
                 size_t count,
                 uint8_t* bytes,
                 size_t position,
                 bool iq)
{
    scratch<std::int32_t> codes(count);
    with_sizes(table, [&](auto size) HWY_ATTR {
        iq ? hard<2>(size, table, y, h, count, codes)
           : hard<1>(size, table, y, h, count, codes);
    });
    bit_writer out(bytes, position);
    put_codes(out, codes, table.source.bits * (iq ? 2 : 1), count);
}

void search_soft(const arrangement_table& table,
                 const gr_complex* y,
                 const gr_complex* h,
                 size_t count,
                 float scale,
                 float* out)
{
    with_sizes(table,
               [&](auto size) HWY_ATTR { soft(size, table, y, h, count, scale, out); });
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(search_hard);
HWY_EXPORT(search_soft);

void search_hard(const arrangement_table& table,
                 const gr_complex* y,
                 const gr_complex* h,
                 size_t count,
                 uint8_t* bytes,
                 size_t position,
                 bool iq)
{
    HWY_DYNAMIC_DISPATCH(search_hard)(table, y, h, count, bytes, position, iq);
}

void search_soft(const arrangement_table& table,
                 const gr_complex* y,
                 const gr_complex* h,
                 size_t count,
                 float scale,
                 float* out)
{
    HWY_DYNAMIC_DISPATCH(search_soft)(table, y, h, count, scale, out);
}

} // namespace gr::ofdm_im
#endif
