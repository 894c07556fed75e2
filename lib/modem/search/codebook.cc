// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/search/codebook.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/search/codebook.cc"
#include <hwy/foreach_target.h>
#include "modem/kernels/score-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

//! From the coefficients of a polynomial in some bits to its value for each of them.
template <int Bits>
HWY_INLINE void evaluate(floats* f)
{
#pragma GCC unroll 4
    for (int bit = 1; bit < 1 << Bits; bit *= 2)
#pragma GCC unroll 16
        for (int j = 0; j < 1 << Bits; ++j)
            if (j & bit)
                f[j] = hn::Add(f[j], f[j ^ bit]);
}

//! The plan's sum \p number, on \p Width vectors of columns.
template <int Width>
HWY_INLINE void
add_terms(const gain_plan& plan, size_t number, const float* first_row, floats* out)
{
    floats sum[Width];
    for (int v = 0; v < Width; ++v)
        sum[v] = hn::Zero(df);
    const gain_plan::term* const end = plan.terms.data() + plan.ends[number];
    for (const auto* t = plan.terms.data() + (number ? plan.ends[number - 1] : 0);
         t < end;
         ++t) {
        const float* row = first_row + t->row * projections::columns;
        const floats weight = hn::Set(df, t->weight);
        for (int v = 0; v < Width; ++v)
            sum[v] = hn::MulAdd(weight, hn::Load(df, row + v * lanes), sum[v]);
    }
    for (int v = 0; v < Width; ++v)
        out[v] = sum[v];
}

//! Calls visit(vector, line, gains) for each line of each square. The lines are numbered
//! through all squares, and each vector gets them in order.
template <int SideBits, int Width, class Visit>
HWY_INLINE void for_lines(const gain_plan& plan, const float* first_row, Visit visit)
{
    constexpr int side = 1 << SideBits;
    const int squares = 1 << plan.square_bits();
    if constexpr (side == 1) {
        for (int square = 0; square < squares; ++square) {
            floats gains[Width];
            add_terms<Width>(plan, square, first_row, gains);
#pragma GCC unroll 4
            for (int v = 0; v < Width; ++v)
                visit(v, square, gains + v);
        }
    } else {
        scratch<floats> sums((1 + plan.sums) * Width);
        floats lines[side * side];
        std::fill_n(sums.data(), Width, hn::Zero(df));
        // The places in a line where some line has a coefficient, and where those lie.
        int places[side], used = 0;
        const floats* sources[side][side];
        for (int j = 0; j < side; ++j) {
            bool any = false;
            for (int line = 0; line < side; ++line) {
                lines[line * side + j] = hn::Zero(df);
                sources[used][line] = sums + plan.sum_of[line * side + j] * Width;
                any |= plan.sum_of[line * side + j];
            }
            if (any)
                places[used++] = j;
        }
        for (int square = 0; square < squares; ++square) {
            for (int s = 0; s < plan.sums; ++s)
                add_terms<Width>(
                    plan, square * plan.sums + s, first_row, sums + (1 + s) * Width);
            for (int v = 0; v < Width; ++v) {
                for (int p = 0; p < used; ++p) {
                    floats* const place = lines + places[p];
                    floats f[side];
#pragma GCC unroll 16
                    for (int line = 0; line < side; ++line)
                        f[line] = sources[p][line][v];
                    evaluate<SideBits>(f);
#pragma GCC unroll 16
                    for (int line = 0; line < side; ++line)
                        place[line * side] = f[line];
                }
                for (int line = 0; line < side; ++line) {
                    floats f[side];
#pragma GCC unroll 16
                    for (int j = 0; j < side; ++j)
                        f[j] = lines[line * side + j];
                    evaluate<SideBits>(f);
                    visit(v, square * side + line, f);
                }
            }
        }
    }
}

template <int Count>
HWY_INLINE floats highest(const floats* gains)
{
    if constexpr (Count == 1)
        return *gains;
    else
        return hn::Max(highest<Count / 2>(gains), highest<Count / 2>(gains + Count / 2));
}

template <int SideBits, int Width>
void hard(const gain_plan& plan, const float* first_row, std::int32_t* codes)
{
    constexpr int side = 1 << SideBits;
    const int square_bits = plan.square_bits();
    floats best[Width];
    ints chosen[Width];
    for (int v = 0; v < Width; ++v) {
        best[v] = hn::Set(df, -INFINITY);
        chosen[v] = hn::Zero(di);
    }
    for_lines<SideBits, Width>(
        plan, first_row, [&](int v, int line, const floats* gains) HWY_ATTR {
            if (side > 4 && hn::AllFalse(df, hn::Gt(highest<side>(gains), best[v])))
                return;
            const int first = line / side | line % side * side << square_bits;
#pragma GCC unroll 16
            for (int j = 0; j < side; ++j) {
                const auto better = hn::Gt(gains[j], best[v]);
                chosen[v] = hn::IfThenElse(hn::RebindMask(di, better),
                                           hn::Set(di, first | j << square_bits),
                                           chosen[v]);
                best[v] = hn::IfThenElse(better, gains[j], best[v]);
            }
        });
    for (int v = 0; v < Width; ++v)
        hn::StoreU(chosen[v], di, codes + v * lanes);
}

//! The best gain for each value of each bit, of numbers that come in order.
//!
//! Numbers that differ below bit b only come in a run. The best of a run is known when it
//! ends, and passes up to bit b + 1, so a number costs two steps on average.
class best_by_bit
{
public:
    HWY_INLINE void clear(int bits)
    {
        for (int b = 0; b <= bits; ++b)
            d_best[b][0] = d_best[b][1] = d_waiting[b] = hn::Set(df, -INFINITY);
    }

    HWY_INLINE void add(int number, floats run)
    {
        int b = 0;
        for (; number >> b & 1; ++b) {
            d_best[b][1] = hn::Max(d_best[b][1], run);
            run = hn::Max(run, d_waiting[b]);
        }
        d_best[b][0] = hn::Max(d_best[b][0], run);
        d_waiting[b] = run;
    }

    HWY_INLINE floats margin(int b) const { return hn::Sub(d_best[b][1], d_best[b][0]); }

private:
    floats d_best[max_codebook_bits + 1][2], d_waiting[max_codebook_bits + 1];
};

template <int SideBits, int Width>
void soft(const gain_plan& plan, const float* first_row, float scale, float* first_bit)
{
    constexpr int side = 1 << SideBits;
    const int square_bits = plan.square_bits();
    best_by_bit lines[Width], places;
    floats in_place[Width][side];
    for (int v = 0; v < Width; ++v) {
        lines[v].clear(plan.bits - SideBits);
        std::fill_n(in_place[v], side, hn::Set(df, -INFINITY));
    }
    for_lines<SideBits, Width>(
        plan, first_row, [&](int v, int line, const floats* gains) HWY_ATTR {
#pragma GCC unroll 16
            for (int j = 0; side > 1 && j < side; ++j)
                in_place[v][j] = hn::Max(in_place[v][j], gains[j]);
            lines[v].add(line, highest<side>(gains));
        });
    for (int v = 0; v < Width; ++v) {
        places.clear(SideBits);
        for (int j = 0; j < side; ++j)
            places.add(j, in_place[v][j]);
        for (int b = 0; b < plan.bits; ++b) {
            const int inner = b - square_bits;
            const floats margin = inner < 0          ? lines[v].margin(SideBits + b)
                                  : inner < SideBits ? places.margin(inner)
                                                     : lines[v].margin(inner - SideBits);
            hn::StoreU(tame(hn::Mul(margin, hn::Set(df, scale))),
                       df,
                       first_bit + b * projections::columns + v * lanes);
        }
    }
}

// Four vectors share each term's loads. One symbol's subblocks often fill only two.
static_assert(projections::columns % (4 * lanes) == 0);

} // namespace

void nearest_codes(const gain_plan& plan,
                   const projections& seen,
                   size_t count,
                   std::int32_t* codes)
{
    static constexpr decltype(&hard<0, 2>) kernels[][2] = { { hard<0, 2>, hard<0, 4> },
                                                            {},
                                                            { hard<2, 2>, hard<2, 4> },
                                                            { hard<3, 2>, hard<3, 4> },
                                                            { hard<4, 2>, hard<4, 4> } };
    for (size_t s = 0; s < count; s += 4 * lanes)
        kernels[plan.side_bits][count - s > 2 * lanes](plan, seen.row(0) + s, codes + s);
}

//! Writes a row of columns for each bit.
void soft_rows(const gain_plan& plan,
               const projections& seen,
               size_t count,
               float scale,
               float* rows)
{
    static constexpr decltype(&soft<0, 2>) kernels[][2] = { { soft<0, 2>, soft<0, 4> },
                                                            {},
                                                            { soft<2, 2>, soft<2, 4> },
                                                            { soft<3, 2>, soft<3, 4> },
                                                            { soft<4, 2>, soft<4, 4> } };
    for (size_t s = 0; s < count; s += 4 * lanes)
        kernels[plan.side_bits][count - s > 2 * lanes](
            plan, seen.row(0) + s, scale, rows + s);
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(nearest_codes);
HWY_EXPORT(soft_rows);

point_list list_codewords(int n, int bits, const subblock_mapper& map)
{
    const size_t codes = size_t(1) << bits;
    point_list codewords(codes * n);
    scratch<uint8_t> bytes(divide_up(codes * bits, 8));
    {
        bit_writer out(bytes, 0);
        for (size_t code = 0; code < codes; ++code)
            out.put(code, bits);
    }
    map(bytes, codes, codewords.data());
    return codewords;
}

codebook::codebook(int n, int bits, bool coupled, const subblock_mapper& map)
    : d_plan(list_codewords(n, bits, map), n, bits, coupled)
{
}

void codebook::demap(const projections& seen, size_t count, bit_writer& out) const
{
    const int bits = d_plan.bits;
    std::int32_t codes[projections::columns];
    HWY_DYNAMIC_DISPATCH(nearest_codes)(d_plan, seen, count, codes);
    size_t s = 0;
    const auto pair = [&](size_t j) {
        return word(codes[j]) | word(codes[j + 1]) << bits;
    };
    for (; s + 4 <= count; s += 4)
        out.put(pair(s) | pair(s + 2) << 2 * bits, 4 * bits);
    for (; s < count; ++s)
        out.put(codes[s], bits);
}

void codebook::llr(const projections& seen, size_t count, float scale, float* out) const
{
    float rows[max_codebook_bits * projections::columns];
    HWY_DYNAMIC_DISPATCH(soft_rows)(d_plan, seen, count, scale, rows);
    for (size_t s = 0; s < count; ++s)
        for (int b = 0; b < d_plan.bits; ++b)
            *out++ = rows[b * projections::columns + s];
}

} // namespace gr::ofdm_im
#endif
