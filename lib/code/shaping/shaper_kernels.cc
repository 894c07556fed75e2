// SPDX-License-Identifier: GPL-3.0-or-later
// Where deposit() and extract() are slow, they still take only a few cycles an axis.

#include "code/shaping/shaper_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "code/shaping/shaper_kernels.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

constexpr hn::CappedTag<uint8_t, 64> db;
constexpr int byte_lanes = hn::MaxLanes(db);

} // namespace

int find_pattern(
    const uint8_t* amplitudes, int axes, uint8_t amplitude, word* open, word* pattern)
{
    bit_writer out(reinterpret_cast<uint8_t*>(pattern), 0);
    int found = 0;
    for (int first = 0; first < axes; first += 64, ++open) {
        word taken = 0;
        for (int j = 0; j < 64; j += byte_lanes) {
            word part = 0;
            hn::StoreMaskBits(
                db,
                hn::Eq(hn::LoadU(db, amplitudes + first + j), hn::Set(db, amplitude)),
                reinterpret_cast<uint8_t*>(&part));
            taken |= part << j;
        }
        taken &= *open;
        out.put(extract(taken, *open), popcount(*open));
        found += popcount(taken);
        *open ^= taken;
    }
    return found;
}

void place_pattern(
    const word* pattern, int axes, uint8_t amplitude, word* open, uint8_t* amplitudes)
{
    size_t read = 0;
    for (int first = 0; first < axes; first += 64, ++open) {
        const word taken =
            deposit(peek64(reinterpret_cast<const uint8_t*>(pattern), read), *open);
        read += popcount(*open);
        *open ^= taken;
        for (int j = 0; j < 64; j += byte_lanes) {
            const word part = taken >> j;
            uint8_t* at = amplitudes + first + j;
            hn::StoreU(hn::IfThenElse(
                           hn::LoadMaskBits(db, reinterpret_cast<const uint8_t*>(&part)),
                           hn::Set(db, amplitude),
                           hn::LoadU(db, at)),
                       db,
                       at);
        }
    }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(find_pattern);
HWY_EXPORT(place_pattern);

int find_pattern(
    const uint8_t* amplitudes, int axes, uint8_t amplitude, word* open, word* pattern)
{
    return HWY_DYNAMIC_DISPATCH(find_pattern)(amplitudes, axes, amplitude, open, pattern);
}

void place_pattern(
    const word* pattern, int axes, uint8_t amplitude, word* open, uint8_t* amplitudes)
{
    HWY_DYNAMIC_DISPATCH(place_pattern)(pattern, axes, amplitude, open, amplitudes);
}

} // namespace gr::ofdm_im
#endif
