// SPDX-License-Identifier: GPL-3.0-or-later
// Looks for a threshold that exactly k gains exceed, a vector of carriers at a time.

#include "modem/kernels/best_carriers.h"

#include "support/scratch.h"

#include <algorithm>
#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/kernels/best_carriers.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

//! Up to this many carriers too many or too few, stepping beats bisection.
constexpr int most_steps = 12;

//! Calls work(gains) for each vector, with NaN in the lanes past the last carrier.
template <class Work>
HWY_INLINE void for_gains(const float* gains, size_t n, Work work)
{
    size_t c = 0;
    for (; c + lanes <= n; c += lanes)
        work(hn::LoadU(df, gains + c));
    if (c < n)
        work(
            hn::IfThenElse(hn::FirstN(df, n - c), hn::LoadU(df, gains + c), hn::NaN(df)));
}

//! Marks the carriers whose gains exceed \p threshold, and counts them.
HWY_INLINE int mark_above(const float* gains, int n, float threshold, word* pattern)
{
    int marked = 0;
    for (int first = 0; first < n; first += 64) {
        const size_t here = std::min(64, n - first);
        word above = 0;
        for (size_t c = 0; c < here; c += lanes) {
            word bits = 0;
            hn::StoreMaskBits(
                df,
                hn::Gt(hn::LoadU(df, gains + first + c), hn::Set(df, threshold)),
                reinterpret_cast<uint8_t*>(&bits));
            above |= bits << c;
        }
        marked += popcount(pattern[first / 64] = above & low_bits(here));
    }
    return marked;
}

//! Numbers the floats in their order. It is its own inverse.
constexpr std::int32_t ordinal(std::int32_t bits)
{
    return bits < 0 ? bits ^ 0x7FFFFFFF : bits;
}

HWY_INLINE float float_number(std::int32_t number)
{
    const std::int32_t bits = ordinal(number);
    float x;
    std::memcpy(&x, &bits, sizeof x);
    return x;
}

//! Moves the threshold from 0 past one gain at a time: up if \p surplus is positive. A
//! tie spoils the count.
HWY_INLINE float step_threshold(const float* gains, int n, int surplus)
{
    // Downwards, 0 itself is the first to pass, and the threshold ends one gain further.
    const float direction = surplus > 0 ? 1 : -1;
    floats passed = hn::Set(df, surplus > 0 ? 0 : -std::numeric_limits<float>::min());
    for (int steps = surplus > 0 ? surplus : 1 - surplus; steps > 0; --steps) {
        floats next = hn::Inf(df);
        for_gains(gains, n, [&](floats gain) HWY_ATTR {
            const floats ahead = hn::Mul(gain, hn::Set(df, direction));
            next =
                hn::Min(next, hn::IfThenElse(hn::Gt(ahead, passed), ahead, hn::Inf(df)));
        });
        passed = hn::MinOfLanes(df, next);
    }
    return direction * hn::GetLane(passed);
}

} // namespace

void take_best(const float* gains, int n, int k, word* pattern)
{
    // Bisects the floats from -Inf to Inf for the lowest that k gains or fewer exceed.
    constexpr std::int32_t infinity = 0x7F800000;
    std::int64_t low = -infinity - 1, high = infinity;
    while (low < high) {
        const std::int64_t middle = low + (high - low) / 2;
        const floats threshold = hn::Set(df, float_number(middle));
        ints minus_count = hn::Zero(di);
        for_gains(gains, n, [&](floats gain) HWY_ATTR {
            minus_count =
                hn::Add(minus_count,
                        hn::VecFromMask(di, hn::RebindMask(di, hn::Gt(gain, threshold))));
        });
        const int above = -hn::GetLane(hn::SumOfLanes(di, minus_count));
        high = above <= k ? middle : high;
        low = above > k ? middle + 1 : above == k ? middle : low;
    }
    const float threshold = float_number(high);
    int missing = k - mark_above(gains, n, threshold, pattern);
    for (const bool any : { false, true })
        for (int c = 0; missing > 0 && c < n; ++c)
            if (!test_bit(pattern, c) && (any || gains[c] == threshold)) {
                flip_bit(pattern, c);
                --missing;
            }
}

void take_best_of_each(
    const float* gains, const uint8_t* on, int n, int k, size_t count, word* patterns)
{
    struct doubt {
        std::uint32_t subblock;
        int surplus;
    };
    const size_t words = divide_up(n, 64);
    const word top_mask = low_bits(n - 64 * (words - 1));
    scratch<doubt> doubts(count);
    doubt* end = doubts;
    word* pattern = patterns;
    for (size_t s = 0; s < count; ++s) {
        int surplus = -k;
        size_t at = s * n;
        for (size_t w = 1; w < words; ++w, at += 64)
            surplus += popcount(*pattern++ = peek64(on, at));
        surplus += popcount(*pattern++ = peek64(on, at) & top_mask);
        *end = { std::uint32_t(s), surplus };
        end += surplus != 0;
    }
    for (const doubt* d = doubts; d < end; ++d) {
        const float* const own = gains + size_t(d->subblock) * n;
        pattern = patterns + d->subblock * words;
        if (std::abs(d->surplus) > most_steps ||
            mark_above(own, n, step_threshold(own, n, d->surplus), pattern) != k)
            take_best(own, n, k, pattern);
    }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(take_best);
HWY_EXPORT(take_best_of_each);

void take_best(const float* gains, int n, int k, word* pattern)
{
    HWY_DYNAMIC_DISPATCH(take_best)(gains, n, k, pattern);
}

void take_best_of_each(
    const float* gains, const uint8_t* on, int n, int k, size_t count, word* patterns)
{
    HWY_DYNAMIC_DISPATCH(take_best_of_each)(gains, on, n, k, count, patterns);
}

} // namespace gr::ofdm_im
#endif
