// SPDX-License-Identifier: GPL-3.0-or-later
// The steps of arithmetic.cc with a subblock in each lane.
//
// The definition stops after k active carriers. These walks go on to carrier 0, which
// changes nothing before that point.

#include "index/arithmetic.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "index/arithmetic_lanes.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR
size_t walk_intervals(bool, const selector&, const word*, const word*, word*, size_t)
{
    return 0;
}
#else
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<word> dw;
constexpr size_t word_lanes = hn::MaxLanes(dw);
using words = hn::Vec<hn::ScalableTag<word>>;

//! The product of the low halves.
HWY_INLINE words times(words a, words b)
{
    const hn::ScalableTag<std::uint32_t> d;
    return hn::MulEven(hn::BitCast(d, a), hn::BitCast(d, b));
}

HWY_INLINE words high(words a) { return hn::ShiftRight<32>(a); }

//! multiply_high(range, offs * reciprocal)
HWY_INLINE words off_width(words range, words offs, words reciprocal)
{
    const words share_low = times(offs, reciprocal);
    const words share_high = hn::Add(times(offs, high(reciprocal)), high(share_low));
    const words first =
        hn::Add(times(high(range), share_low), high(times(range, share_low)));
    const words second =
        hn::Add(times(range, share_high), hn::And(first, hn::Set(dw, low_bits(32))));
    return hn::Add(hn::Add(times(high(range), share_high), high(first)), high(second));
}

struct intervals {
    words range, offs, pattern;
    words
        x; //!< the value's place in the interval, or when ranking the interval's low end
    //! Lanes rescale at different steps. Each has two places for the digits that this
    //! takes in or gives out, and all are served when one has used both.
    words queue[2], places;

    //! Returns the lanes with no place left.
    template <bool Unrank>
    HWY_INLINE auto step(words reciprocal)
    {
        const words width = off_width(range, offs, reciprocal);
        const auto off =
            Unrank ? hn::Lt(x, width) : hn::TestBit(pattern, hn::Set(dw, word(1) << 63));
        const words passed = hn::IfThenZeroElse(off, width);
        x = Unrank ? hn::Sub(x, passed) : hn::Add(x, passed);
        range = hn::IfThenElse(off, width, hn::Sub(range, width));
        offs = hn::Add(offs, hn::VecFromMask(dw, off));
        pattern = hn::Add(pattern, pattern);
        if (Unrank)
            pattern = hn::Sub(pattern, hn::VecFromMask(dw, off));

        const auto narrow = hn::Eq(high(range), hn::Zero(dw));
        range = hn::IfThenElse(narrow, hn::ShiftLeft<32>(range), range);
        if (Unrank) {
            x = hn::IfThenElse(narrow, hn::Or(hn::ShiftLeft<32>(x), queue[0]), x);
            queue[0] = hn::IfThenElse(narrow, queue[1], queue[0]);
        } else {
            queue[1] = hn::IfThenElse(narrow, queue[0], queue[1]);
            queue[0] = hn::IfThenElse(narrow, x, queue[0]);
            x = hn::IfThenZeroElse(narrow, x);
        }
        places = hn::Add(places, hn::VecFromMask(dw, narrow));
        return hn::Eq(places, hn::Zero(dw));
    }
};

//! Takes \p count subblocks, which fit \p Vectors vectors. Patterns are inverted in the
//! lanes.
template <bool Unrank, size_t Vectors>
void walk(
    const selector& s, const word* reciprocals, const word* in, word* out, size_t count)
{
    constexpr size_t team = Vectors * word_lanes;
    const size_t stride = s.words();
    intervals state[Vectors];
    fraction_reader readers[team];
    fraction_writer writers[team];
    // Spare lanes walk from zeros, and are not read.
    HWY_ALIGN word each[team] = {}, queued[2][team] = {}, places[team];
    const auto for_vectors = [&](auto work) HWY_ATTR __attribute__((always_inline))
    {
#pragma GCC unroll 2
        for (size_t v = 0; v < Vectors; ++v)
            work(state[v], v * word_lanes);
    };
    const auto serve = [&]() HWY_ATTR __attribute__((always_inline))
    {
        for_vectors([&](intervals& t, size_t at) HWY_ATTR {
            hn::Store(t.places, dw, places + at);
            for (size_t j = 0; !Unrank && j < 2; ++j)
                hn::Store(t.queue[j], dw, queued[j] + at);
            t.places = hn::Set(dw, 2);
        });
        for (size_t lane = 0; lane < count; ++lane) {
            if (Unrank) {
                readers[lane].unread += 32 * places[lane];
                queued[0][lane] = readers[lane].next(32);
                queued[1][lane] = readers[lane].next(32);
            }
            for (size_t j = 2 - places[lane]; !Unrank && j > 0; --j)
                writers[lane].add(queued[j - 1][lane]);
        }
        for_vectors([&](intervals& t, size_t at) HWY_ATTR {
            for (size_t j = 0; j < 2; ++j)
                t.queue[j] = hn::Load(dw, queued[j] + at);
        });
    };

    for (size_t lane = 0; lane < count; ++lane)
        if (Unrank) {
            readers[lane] = { in + lane * stride, s.index_bits() };
            each[lane] = readers[lane].next(63);
        } else {
            writers[lane] = { out + lane * fraction_writer::digits_for(s.index_bits()) };
        }
    for_vectors([&](intervals& t, size_t at) HWY_ATTR {
        const words zero = hn::Zero(dw);
        t = { hn::Set(dw, first_range),
              hn::Set(dw, s.n() - s.k()),
              zero,
              hn::Load(dw, each + at),
              { zero, zero },
              Unrank ? zero : hn::Set(dw, 2) };
    });
    serve();

    for (long w = stride - 1, c = s.n(); w >= 0; --w) {
        const word used = low_bits(c - 64 * w);
        for (size_t lane = 0; !Unrank && lane < count; ++lane)
            each[lane] = ~in[lane * stride + w] << (-c & 63);
        if (!Unrank)
            for_vectors([&](intervals& t, size_t at)
                            HWY_ATTR { t.pattern = hn::Load(dw, each + at); });
        for (; c > 64 * w; --c) {
            const words reciprocal = hn::Set(dw, reciprocals[c]);
            auto full = state[0].template step<Unrank>(reciprocal);
            if constexpr (Vectors == 2)
                full = hn::Or(full, state[1].template step<Unrank>(reciprocal));
            if (HWY_UNLIKELY(!hn::AllFalse(dw, full)))
                serve();
        }
        if (Unrank)
            for_vectors([&](intervals& t, size_t at)
                            HWY_ATTR { hn::Store(t.pattern, dw, each + at); });
        for (size_t lane = 0; Unrank && lane < count; ++lane)
            out[lane * stride + w] = ~each[lane] & used;
    }

    if (!Unrank)
        serve();
    for_vectors([&](intervals& t, size_t at)
                    HWY_ATTR { hn::Store(Unrank ? t.offs : t.x, dw, each + at); });
    for (size_t lane = 0; lane < count; ++lane) {
        if (!Unrank)
            writers[lane].add(each[lane]);
        // Each off carrier left over stands for an active one past the k-th.
        for (size_t w = 0; Unrank && each[lane] > 0; ++w)
            for (word& bits = out[lane * stride + w]; bits != 0 && each[lane] > 0;
                 --each[lane])
                bits &= bits - 1;
    }
}

} // namespace

size_t walk_intervals(bool unrank,
                      const selector& s,
                      const word* reciprocals,
                      const word* in,
                      word* out,
                      size_t count)
{
    const size_t out_stride =
        unrank ? s.words() : fraction_writer::digits_for(s.index_bits());
    size_t done = 0;
    while (count - done >= 2) {
        const size_t here = std::min(count - done, 2 * word_lanes);
        const auto some = here > word_lanes ? (unrank ? walk<true, 2> : walk<false, 2>)
                                            : (unrank ? walk<true, 1> : walk<false, 1>);
        some(s, reciprocals, in + done * s.words(), out + done * out_stride, here);
        done += here;
    }
    return done;
}
#endif

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(walk_intervals);

size_t unrank_arithmetic_lanes(const selector& s,
                               const word* reciprocals,
                               const word* values,
                               word* patterns,
                               size_t count)
{
    return HWY_DYNAMIC_DISPATCH(walk_intervals)(
        true, s, reciprocals, values, patterns, count);
}

size_t sum_arithmetic_lanes(const selector& s,
                            const word* reciprocals,
                            const word* patterns,
                            word* digits,
                            size_t count)
{
    return HWY_DYNAMIC_DISPATCH(walk_intervals)(
        false, s, reciprocals, patterns, digits, count);
}

} // namespace gr::ofdm_im
#endif
