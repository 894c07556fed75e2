// SPDX-License-Identifier: GPL-3.0-or-later
// Exact big numbers, one in each lane of a team of vectors. Highway compiles this once
// for each target.

#if defined(OFDM_IM_LANE_NUMBERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef OFDM_IM_LANE_NUMBERS_INL_H
#undef OFDM_IM_LANE_NUMBERS_INL_H
#else
#define OFDM_IM_LANE_NUMBERS_INL_H
#endif

#include "index/linear/doubles-inl.h"
#include "index/linear/lane_plan.h"

#include <algorithm>

// One step waits on the last through several multiplications, so four vectors are in
// flight.
#define OFDM_IM_IN_FLIGHT(v)                                                             \
    _Pragma("GCC unroll 4") for (size_t v = 0; v < in_flight; ++v)

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {

constexpr size_t in_flight = 4, team = in_flight * double_lanes;

constexpr int digit_bits = lane_plan::digit_bits;
constexpr double base = word(1) << digit_bits;

//! The words of a team's values or patterns.
template <class Word>
struct columns {
    Word* first;
    size_t words;

    HWY_INLINE longs get(size_t v, size_t w) const
    {
        const auto* at =
            reinterpret_cast<const std::int64_t*>(first + v * double_lanes * words + w);
        if (words == 1)
            return hn::LoadU(dw, at);
        HWY_ALIGN std::int64_t offsets[double_lanes];
        for (size_t lane = 0; lane < double_lanes; ++lane)
            offsets[lane] = lane * words;
        return hn::GatherIndex(dw, at, hn::Load(dw, offsets));
    }

    HWY_INLINE void set(size_t v, size_t w, longs x) const
    {
        HWY_ALIGN std::int64_t each[double_lanes];
        if (words == 1)
            return hn::StoreU(
                x, dw, reinterpret_cast<std::int64_t*>(first + v * double_lanes));
        hn::Store(x, dw, each);
        for (size_t lane = 0; lane < double_lanes; ++lane)
            first[(v * double_lanes + lane) * words + w] = each[lane];
    }
};

HWY_INLINE longs shift_down(longs x, int count)
{
    return hn::BitCast(
        dw, hn::ShiftRightSame(hn::BitCast(hn::ScalableTag<word>(), x), count));
}

//! A number in each lane, lowest digit first. Digits have either sign, and may exceed the
//! base: nothing waits for a carry.
struct numbers {
    doubles digit[lane_plan::max_digits + 1][in_flight];

    //! Exact below 2^53. Of more than 20 digits it takes the top 20, as a double holds no
    //! more.
    HWY_INLINE void evaluate(int digits, doubles* value) const
    {
        OFDM_IM_IN_FLIGHT(v) value[v] = digit[digits - 1][v];
        for (int j = digits - 2; j >= std::max(0, digits - 20); --j)
            OFDM_IM_IN_FLIGHT(v)
        value[v] = hn::MulAdd(value[v], hn::Set(dd, base), digit[j][v]);
    }

    //! For numbers that now fit \p digits digits, of one more.
    HWY_INLINE void shorten(int digits)
    {
        OFDM_IM_IN_FLIGHT(v)
        digit[digits - 1][v] =
            hn::MulAdd(digit[digits][v], hn::Set(dd, base), digit[digits - 1][v]);
    }

    //! Brings all digits but the top one to about half the base.
    HWY_INLINE void carry(int digits)
    {
        for (int j = digits - 2; j >= 0; --j)
            OFDM_IM_IN_FLIGHT(v)
            {
                const doubles over = rounded_product(digit[j][v], hn::Set(dd, 1 / base));
                digit[j][v] = hn::NegMulAdd(over, hn::Set(dd, base), digit[j][v]);
                digit[j + 1][v] = hn::Add(digit[j + 1][v], over);
            }
    }

    HWY_INLINE void read(columns<const word> values, int digits)
    {
        OFDM_IM_IN_FLIGHT(v)
        {
            longs low = values.get(v, 0);
            for (size_t j = 0, w = 0; j < size_t(digits); ++j) {
                const int shift = j * digit_bits % 64;
                longs bits = shift_down(low, shift);
                if (shift + digit_bits >= 64) {
                    low = ++w < values.words ? values.get(v, w) : hn::Zero(dw);
                    bits = hn::Or(bits, hn::ShiftLeftSame(low, 64 - shift));
                }
                digit[j][v] =
                    to_doubles(hn::And(bits, hn::Set(dw, low_bits(digit_bits))));
            }
        }
    }

    //! The digits must be below 2^51.
    HWY_INLINE void write(columns<word> values, int digits) const
    {
        OFDM_IM_IN_FLIGHT(v)
        {
            longs over = hn::Zero(dw), low = over;
            for (size_t j = 0, w = 0; w < values.words; ++j) {
                const int shift = j * digit_bits % 64;
                if (j < size_t(digits))
                    over = hn::Add(over, to_longs(digit[j][v]));
                const longs bits = hn::And(over, hn::Set(dw, low_bits(digit_bits)));
                over = hn::ShiftRight<digit_bits>(over);
                low = hn::Or(low, hn::ShiftLeftSame(bits, shift));
                if (shift + digit_bits >= 64) {
                    values.set(v, w++, low);
                    low = shift_down(bits, 64 - shift);
                }
            }
        }
    }
};

/*!
 * x += count * moved / whole and count = count * kept / whole, by long division from the
 * top. Each remainder stays within 0.6 whole, so the digits of count stay below 0.75 *
 * 2^50 and those of x grow by no more than that.
 */
HWY_INLINE void apply(const lane_plan::stretch& run,
                      const doubles* kept,
                      const doubles* moved,
                      numbers& count,
                      numbers& x)
{
    const doubles whole = hn::Set(dd, run.whole), inverse = hn::Set(dd, 1 / run.whole);
    const doubles up = hn::Set(dd, base), down = hn::Set(dd, 1 / base);
    // The factors and the low halves of the last products are in units of the base.
    doubles rest[in_flight], factor[2][in_flight], low[2][in_flight];
    OFDM_IM_IN_FLIGHT(v)
    {
        const doubles top = count.digit[run.digits - 1][v];
        const doubles quotient = rounded_product(top, inverse);
        rest[v] = hn::NegMulAdd(quotient, whole, top);
        factor[0][v] = hn::Mul(kept[v], down);
        factor[1][v] = hn::Mul(moved[v], down);
        for (const int f : { 0, 1 })
            low[f][v] = hn::Mul(quotient, factor[f][v]);
    }
    const auto finish = [&](int j, size_t v, const doubles* high) HWY_ATTR {
        count.digit[j][v] = hn::MulAdd(low[0][v], up, high[0]);
        x.digit[j][v] = hn::Add(x.digit[j][v], hn::MulAdd(low[1][v], up, high[1]));
    };
    for (int j = run.digits - 2; j >= 0; --j)
        OFDM_IM_IN_FLIGHT(v)
        {
            const doubles above = hn::Mul(rest[v], up), next = count.digit[j][v];
            const doubles quotient =
                rounded_product(hn::MulAdd(rest[v], up, next), inverse);
            rest[v] = hn::Add(hn::NegMulAdd(quotient, whole, above), next);
            const doubles high[2] = { rounded_product(quotient, factor[0][v]),
                                      rounded_product(quotient, factor[1][v]) };
            finish(j + 1, v, high);
            for (const int f : { 0, 1 })
                low[f][v] = hn::MulSub(quotient, factor[f][v], high[f]);
        }
    // Both results are whole numbers, so the remainder's shares of them are too.
    OFDM_IM_IN_FLIGHT(v)
    {
        const doubles high[2] = { rounded_product(rest[v], hn::Mul(kept[v], inverse)),
                                  rounded_product(rest[v], hn::Mul(moved[v], inverse)) };
        finish(0, v, high);
    }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
