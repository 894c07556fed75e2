// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/ldpc/ldpc_levels.h"

#include "support/scratch.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "code/ldpc/ldpc_levels.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

constexpr hn::Rebind<uint8_t, hn::ScalableTag<float>> narrow;
constexpr hn::ScalableTag<std::uint32_t> du;
using words_of_4 = hn::Vec<hn::ScalableTag<std::uint32_t>>;

// Levels in a soft value of 1. Finer ones lose more to saturation than they gain.
constexpr float steps = 4;

//! The lowest byte of each lane has the level. The last sum rounds it into that place.
HWY_INLINE words_of_4 rounded(const float* soft, float scale)
{
    const floats limit = hn::Set(df, surest_level);
    floats value = hn::Mul(hn::LoadU(df, soft), hn::Set(df, -steps * scale));
    value = hn::IfThenElseZero(hn::Eq(value, value), value);
    value = hn::Min(hn::Max(value, hn::Neg(limit)), limit);
    return hn::BitCast(du, hn::Add(value, hn::Set(df, 3 << 22)));
}

HWY_INLINE void store_lowest(words_of_4 words, ldpc_level* levels)
{
    hn::StoreU(hn::TruncateTo(narrow, words), narrow, reinterpret_cast<uint8_t*>(levels));
}

} // namespace

int count_below(const float* soft, int count, float limit)
{
    // The compiler vectorises this for each target.
    int below = 0;
    for (int j = 0; j < count; ++j)
        below += (soft[j] != 0) & (std::abs(soft[j]) < limit);
    return below;
}

void quantise(const float* soft, size_t count, ldpc_level* levels, float scale)
{
    for (size_t j = 0; j < count; j += lanes) {
        const size_t at = std::min(j, count - lanes);
        store_lowest(rounded(soft + at, scale), levels + at);
    }
}

void quantise_runs(const float* soft,
                   const std::vector<size_t>& runs,
                   size_t count,
                   std::uint32_t* words)
{
    const size_t* const starts = runs.data();
    for (size_t j = 0, last = runs.size() - 1; j < count; j += lanes) {
        words_of_4 all = hn::Zero(du);
        for (size_t r = 0; r <= last; ++r)
            all = hn::Or(
                hn::ShiftLeft<8>(all),
                hn::And(rounded(soft + starts[last - r] + j, 1), hn::Set(du, 0xFF)));
        hn::StoreU(all, du, words + j);
    }
}

void gather_runs(const std::uint32_t* words,
                 const std::uint32_t* places,
                 size_t count,
                 size_t runs,
                 ldpc_level* levels)
{
    scratch<std::uint32_t> memory(count);
    std::uint32_t* const gathered = memory;
#pragma GCC unroll 8
    for (size_t j = 0; j < count; ++j)
        gathered[j] = words[places[j]];
    for (size_t r = 0; r < runs; ++r, levels += count)
        for (size_t j = 0; j < count; j += lanes)
            store_lowest(hn::ShiftRightSame(hn::Load(du, gathered + j), 8 * r),
                         levels + j);
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(count_below);
HWY_EXPORT(quantise);
HWY_EXPORT(quantise_runs);
HWY_EXPORT(gather_runs);

int count_below(const float* soft, int count, float limit)
{
    return HWY_DYNAMIC_DISPATCH(count_below)(soft, count, limit);
}

void quantise(const float* soft, size_t count, ldpc_level* levels, float scale)
{
    return HWY_DYNAMIC_DISPATCH(quantise)(soft, count, levels, scale);
}

void quantise_runs(const float* soft,
                   const std::vector<size_t>& runs,
                   size_t count,
                   std::uint32_t* words)
{
    return HWY_DYNAMIC_DISPATCH(quantise_runs)(soft, runs, count, words);
}

void gather_runs(const std::uint32_t* words,
                 const std::uint32_t* places,
                 size_t count,
                 size_t runs,
                 ldpc_level* levels)
{
    return HWY_DYNAMIC_DISPATCH(gather_runs)(words, places, count, runs, levels);
}

} // namespace gr::ofdm_im
#endif
