// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/table_kernels.h"

#include "support/scratch.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/table_kernels.cc"
#include <hwy/foreach_target.h>
#include "modem/score-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

// The searches are written once over a "sizes" type. The commonest subblock, (4,2) with
// the paper's mapping, gets constants, so that its loops unroll and it stays in
// registers.
constexpr int paper_rows[4][2] = { { 0, 1 }, { 0, 2 }, { 1, 2 }, { 0, 3 } };

template <int Axes>
struct fixed_sizes {
    static bool fits(const arrangement_table& t)
    {
        const engine& e = t.source;
        bool same = e.n == n && t.slots.size() == slots && e.index_bits == index_bits &&
                    e.modes.size() == 1 && e.modes[0].sign_axes == Axes;
        for (size_t j = 0; same && j < t.options.size(); ++j)
            same = t.option_cells[t.options[j]] == paper_rows[j / slots][j % slots];
        return same;
    }
    static constexpr int n = 4, slots = 2, index_bits = 2, modes = 1;
    static constexpr int bits = index_bits + slots * Axes, point_bits = Axes, axes = Axes;
};

struct any_sizes {
    explicit any_sizes(const arrangement_table& t)
        : n(t.source.n), slots(t.slots.size()), index_bits(t.source.index_bits),
          modes(t.source.modes.size()), bits(t.source.bits)
    {
    }
    int n, slots, index_bits, modes, bits;
    static constexpr int point_bits = max_point_bits, axes = 0;
};

template <class Work>
void with_sizes(const arrangement_table& t, Work work)
{
    if (fixed_sizes<2>::fits(t))
        work(fixed_sizes<2>());
    else if (fixed_sizes<1>::fits(t))
        work(fixed_sizes<1>());
    else
        work(any_sizes(t));
}

constexpr int max_unzipped = 16;

//! Moves the even elements of \p count vectors to the front, \p times times. On 2^m
//! elements each pass rotates the bits of an element's index, so passes transpose.
HWY_INLINE void unshuffle(floats* v, int count, int times)
{
#pragma GCC unroll 4
    for (int pass = 0; pass < times; ++pass) {
        floats odd[max_unzipped / 2] = {};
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
    if (HWY_LIKELY(count == lanes && is_power_of_two(width) && width <= max_unzipped)) {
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
    if (HWY_LIKELY(count == lanes && width % 2 == 0 && width <= max_unzipped)) {
        unshuffle(fields, width, floor_log2(lanes));
        for (int f = 0; f < width; ++f)
            hn::StoreU(fields[f], df, out + f * lanes);
        return;
    }
    for (int f = 0; f < width; ++f) {
        HWY_ALIGN float column[lanes];
        hn::Store(fields[f], df, column);
        for (size_t s = 0; s < count; ++s)
            out[s * width + f] = column[s];
    }
}

//! Calls score(mode, cell number, matched) for each cell of \p count subblocks.
template <class Sizes, class Score>
HWY_INLINE void score_cells(const Sizes& size,
                            const engine& e,
                            const gr_complex* y,
                            const gr_complex* h,
                            size_t at,
                            size_t count,
                            Score score)
{
    constexpr int most = Sizes::axes ? 8 : 128;
    floats samples[most], gains[most];
    load_fields(size, y + at * size.n, count, samples);
    const auto score_all = [&](auto matched_at) HWY_ATTR {
#pragma GCC unroll 4
        for (int c = 0; c < size.n; ++c)
            for (int m = 0; m < size.modes; ++m)
                score(e.modes[m], m * size.n + c, matched_at(2 * c));
    };
    if (h) {
        load_fields(size, h + at * size.n, count, gains);
        score_all([&](int f) HWY_ATTR {
            return match({ samples[f], samples[f + 1] }, { gains[f], gains[f + 1] });
        });
    } else {
        score_all([&](int f) HWY_ATTR { return match({ samples[f], samples[f + 1] }); });
    }
}

//! Appends \p count codes of \p bits bits each.
HWY_INLINE void
put_codes(bit_writer& out, const std::int32_t* codes, int bits, size_t count)
{
    size_t s = 0;
    if (bits <= 8) {
        scratch<uint8_t> narrow(count);
        const hn::Rebind<uint8_t, hn::ScalableTag<std::int32_t>> du8;
        for (size_t j = 0; j < count; j += lanes)
            hn::StoreU(hn::DemoteTo(du8, hn::Load(di, codes + j)), du8, narrow + j);
        for (const word mask = low_bits(bits) * 0x0101010101010101; s + 8 <= count;
             s += 8)
            out.put(extract(peek57(narrow, 8 * s), mask), 8 * bits);
    }
    for (; s < count; ++s)
        out.put(codes[s], bits);
}

template <class Sizes>
void hard(const Sizes size,
          const arrangement_table& t,
          const gr_complex* y,
          const gr_complex* h,
          size_t count,
          std::int32_t* codes)
{
    // The sizes that search_hard() allows.
    const int rows = 1 << size.index_bits;
    int cells[16][8], index_codes[16], shifts[8];
    for (int r = 0; r < rows; ++r) {
        index_codes[r] = reverse_bits(r, size.index_bits);
        for (int j = 0; j < size.slots; ++j) {
            cells[r][j] = Sizes::axes ? paper_rows[r][j]
                                      : t.option_cells[t.options[r * size.slots + j]];
            shifts[j] =
                Sizes::axes ? size.index_bits + j * Sizes::axes : t.slots[j].first_bit;
        }
    }
    for (size_t s = 0; s < count; s += lanes) {
        floats gain[16];
        ints label[16];
        score_cells(size,
                    t.source,
                    y,
                    h,
                    s,
                    std::min(lanes, count - s),
                    [&](const mode& m, int cell, const matched& z) HWY_ATTR {
                        gain[cell] = best_point<Sizes::axes>(m, z, label[cell]);
                    });
        floats best = hn::Zero(df);
        ints chosen = hn::Zero(di);
#pragma GCC unroll 4
        for (int r = 0; r < rows; ++r) {
            floats sum = hn::Zero(df);
            ints code = hn::Set(di, index_codes[r]);
            for (int j = 0; j < size.slots; ++j) {
                sum = j ? hn::Add(sum, gain[cells[r][j]]) : gain[cells[r][j]];
                code = hn::Or(code, hn::ShiftLeftSame(label[cells[r][j]], shifts[j]));
            }
            chosen =
                r ? hn::IfThenElse(hn::RebindMask(di, hn::Gt(sum, best)), code, chosen)
                  : code;
            best = r ? hn::Max(best, sum) : sum;
        }
        hn::Store(chosen, di, codes + s);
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
    const int cells = size.modes * size.n, options = t.option_cells.size();
    const int rows = 1 << size.index_bits;
    const int* const cell_of = t.option_cells.data();
    scratch<floats> memory(cells * (1 + size.point_bits) + options + size.bits);
    floats* HWY_RESTRICT gain = memory;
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
                    [&](const mode& m, int cell, const matched& z) HWY_ATTR {
                        gain[cell] = bit_margins<Sizes::axes>(
                            m, z, margin + cell * size.point_bits);
                    });

        floats by_bit[16][2];
        for (int b = 0; b < size.index_bits; ++b)
            by_bit[b][0] = by_bit[b][1] = none;
        std::fill_n(best, options, none);
        const std::uint16_t* row = t.options.data();
#pragma GCC unroll 4
        for (int r = 0; r < rows; ++r, row += size.slots) {
            floats sum = gain[cell_of[row[0]]];
            for (int j = 1; j < size.slots; ++j)
                sum = hn::Add(sum, gain[cell_of[row[j]]]);
            for (int j = 0; j < size.slots; ++j)
                best[row[j]] = hn::Max(best[row[j]], sum);
            for (int b = 0; b < size.index_bits; ++b)
                by_bit[b][r >> b & 1] = hn::Max(by_bit[b][r >> b & 1], sum);
        }
        for (int b = 0; b < size.index_bits; ++b)
            result[size.index_bits - 1 - b] = ratio(by_bit[b][1], by_bit[b][0]);

        // Forcing a bit against a cell's best point costs that bit's margin.
        for (int j = 0; j < size.slots; ++j) {
            const auto& slot = t.slots[j];
            for (int b = 0; b < (Sizes::axes ? Sizes::axes : slot.bits); ++b) {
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
                 size_t position)
{
    scratch<std::int32_t> codes(count);
    with_sizes(table, [&](auto size) HWY_ATTR { hard(size, table, y, h, count, codes); });
    bit_writer out(bytes, position);
    put_codes(out, codes, table.source.bits, count);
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
                 size_t position)
{
    HWY_DYNAMIC_DISPATCH(search_hard)(table, y, h, count, bytes, position);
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
