// SPDX-License-Identifier: GPL-3.0-or-later
// The steps of arithmetic.cc with a subblock in each lane.
//
// All lanes are at the same carrier, so a smaller subblock joins later. Until then its
// lane has no off carriers left, and a step changes nothing in it.

#include "index/arithmetic.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "index/arithmetic_lanes.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {

#if HWY_MAX_BYTES < 32 // four lanes are slower than the scalar walks
size_t walk_in_lanes(bool, const word*, const arithmetic_job*, size_t) { return 0; }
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

//! multiply_high(range, offs * reciprocal) is the sum of these. The second takes longer.
struct width_parts {
    words early, late;
};

HWY_INLINE width_parts off_width(words range, words offs, word reciprocal)
{
    const words share_low = times(offs, hn::Set(dw, reciprocal));
    const words share_high =
        hn::Add(times(offs, hn::Set(dw, reciprocal >> 32)), high(share_low));
    // A product of two halves leaves room for two more halves.
    const words cross = times(range, share_high);
    const words middle = hn::Add(
        hn::Add(hn::And(cross, hn::Set(dw, low_bits(32))), high(times(range, share_low))),
        times(high(range), share_low));
    return { hn::Add(times(high(range), share_high), high(cross)), high(middle) };
}

//! Widens the ranges that need it, and returns those lanes.
HWY_INLINE auto rescale(words& range)
{
    const auto narrow = hn::Lt(range, hn::Set(dw, least_range));
    range = hn::IfThenElse(narrow, hn::ShiftLeft<32>(range), range);
    return narrow;
}

//! The lanes of one vector, for one word of the patterns after another.
struct lane_group {
    HWY_INLINE lane_group(const arithmetic_job* first, size_t jobs_left)
        : jobs(first), count(std::min(jobs_left, word_lanes))
    {
    }

    //! The bits of word \p w that belong to that lane's pattern.
    word used(size_t lane, long w) const
    {
        return low_bits(std::max(0L, jobs[lane].by->n() - 64 * w));
    }

    const arithmetic_job* jobs;
    size_t count;
};

//! Lanes rescale at different steps. A branch for that would mostly be mispredicted, so
//! every step logs its sums, and end() picks out those that were due.
struct ranking_lanes : lane_group {
    struct state {
        words range, offs, low, pattern, rescaled;
    };

    HWY_INLINE ranking_lanes(const arithmetic_job* first, size_t jobs_left, state& s)
        : lane_group(first, jobs_left)
    {
        for (size_t lane = 0; lane < count; ++lane)
            writers[lane] = { jobs[lane].out };
        s.low = hn::Zero(dw);
    }

    HWY_INLINE void begin(state& s, long w, long c)
    {
        HWY_ALIGN word each[word_lanes] = {};
        for (size_t lane = 0; lane < count; ++lane)
            if (const word own = used(lane, w))
                each[lane] = (~jobs[lane].in[w] & own) << (-c & 63);
        s.pattern = hn::Load(dw, each); // inverted
        s.rescaled = hn::Zero(dw);
    }

    HWY_INLINE void step(state& s, long c, word reciprocal)
    {
        const hn::RebindToSigned<decltype(dw)> ds;
        const words off =
            hn::BitCast(dw, hn::BroadcastSignBit(hn::BitCast(ds, s.pattern)));
        const auto [early, late] = off_width(s.range, s.offs, reciprocal);
        // Off, it is early + late. On, it is the range less those, and ~x is -x - 1.
        const words rest = hn::Add(hn::AndNot(off, hn::Add(s.range, hn::Set(dw, 2))),
                                   hn::Xor(early, hn::Not(off)));
        s.range = hn::Add(rest, hn::Xor(late, hn::Not(off)));
        s.low = hn::Add(s.low, hn::AndNot(off, hn::Add(early, late)));
        s.offs = hn::Add(s.offs, off);
        s.pattern = hn::Add(s.pattern, s.pattern);
        const auto narrow = rescale(s.range);
        hn::Store(s.low, dw, log[(c - 1) & 63]);
        s.low = hn::IfThenZeroElse(narrow, s.low);
        s.rescaled =
            hn::Sub(hn::Add(s.rescaled, s.rescaled), hn::VecFromMask(dw, narrow));
    }

    HWY_INLINE void end(state& s, long w)
    {
        HWY_ALIGN word each[word_lanes];
        hn::Store(s.rescaled, dw, each);
        for (size_t lane = 0; lane < count; ++lane) {
            word due = each[lane];
            const auto write_next = [&] {
                const int at = floor_log2(due | 1);
                writers[lane].add(log[at][lane] & -word(due != 0));
                writers[lane].digit -= due == 0;
                due &= ~(word(1) << at);
            };
            // Few words rescale more than twice, so two writes need no branch.
            write_next();
            do
                write_next();
            while (due);
        }
        hn::Store(s.low, dw, each);
        for (size_t lane = 0; w == 0 && lane < count; ++lane)
            writers[lane].add(each[lane]);
    }

    fraction_writer writers[word_lanes];
    HWY_ALIGN word log[64][word_lanes];
};

//! Each lane has two places for the digits that it takes in when it rescales. All are
//! served when one has used both.
struct unranking_lanes : lane_group {
    struct state {
        words range, offs, rest, pattern, queue[2], places;
    };

    HWY_INLINE unranking_lanes(const arithmetic_job* first, size_t jobs_left, state& s)
        : lane_group(first, jobs_left)
    {
        HWY_ALIGN word each[word_lanes] = {};
        for (size_t lane = 0; lane < count; ++lane) {
            readers[lane] = { jobs[lane].in, jobs[lane].by->index_bits() };
            each[lane] = readers[lane].next(63);
        }
        s.rest = hn::Load(dw, each);
        s.places = s.pattern = hn::Zero(dw);
        serve(s);
    }

    HWY_INLINE void serve(state& s)
    {
        HWY_ALIGN word places[word_lanes], queued[2][word_lanes] = {};
        hn::Store(s.places, dw, places);
        for (size_t lane = 0; lane < count; ++lane) {
            readers[lane].unread += 32 * places[lane];
            queued[0][lane] = readers[lane].next(32);
            queued[1][lane] = readers[lane].next(32);
        }
        s.places = hn::Set(dw, 2);
        s.queue[0] = hn::Load(dw, queued[0]);
        s.queue[1] = hn::Load(dw, queued[1]);
    }

    HWY_INLINE void begin(state&, long, long) {}

    HWY_INLINE void step(state& s, long, word reciprocal)
    {
        const auto [early, late] = off_width(s.range, s.offs, reciprocal);
        const words width = hn::Add(early, late);
        const auto off = hn::Lt(s.rest, width);
        s.rest = hn::Sub(s.rest, hn::IfThenZeroElse(off, width));
        s.range = hn::IfThenElse(off, width, hn::Sub(s.range, width));
        s.offs = hn::Add(s.offs, hn::VecFromMask(dw, off));
        s.pattern = hn::Sub(hn::Add(s.pattern, s.pattern), hn::VecFromMask(dw, off));
        const auto narrow = rescale(s.range);
        s.rest =
            hn::IfThenElse(narrow, hn::Or(hn::ShiftLeft<32>(s.rest), s.queue[0]), s.rest);
        s.queue[0] = hn::IfThenElse(narrow, s.queue[1], s.queue[0]);
        s.places = hn::Add(s.places, hn::VecFromMask(dw, narrow));
        if (HWY_UNLIKELY(!hn::AllFalse(dw, hn::Eq(s.places, hn::Zero(dw)))))
            serve(s);
    }

    HWY_INLINE void end(state& s, long w)
    {
        HWY_ALIGN word each[word_lanes];
        hn::Store(s.pattern, dw, each); // inverted
        for (size_t lane = 0; lane < count; ++lane)
            if (const word own = used(lane, w))
                jobs[lane].out[w] = ~each[lane] & own;
        hn::Store(s.offs, dw, each);
        for (size_t lane = 0; w == 0 && lane < count; ++lane)
            drop_surplus(jobs[lane].out, each[lane]);
    }

    fraction_reader readers[word_lanes];
};

//! Takes \p count jobs, which fit two vectors. The states are apart from the rest, so
//! that they stay in registers.
template <class Lanes>
void walk(const word* reciprocals, const arithmetic_job* jobs, size_t count)
{
    typename Lanes::state a{}, b{};
    Lanes first(jobs, count, a), second(jobs + first.count, count - first.count, b);
    a.range = b.range = hn::Set(dw, first_range);
    a.offs = b.offs = hn::Zero(dw);

    size_t joined = 0;
    const auto size_of = [&](size_t j) { return j < count ? jobs[j].by->n() : 0; };
    for (long c = size_of(0), w = (c - 1) / 64; w >= 0; --w) {
        const bool both = size_of(word_lanes) > 64 * w;
        first.begin(a, w, c);
        if (both)
            second.begin(b, w, c);
        while (c > 64 * w) {
            if (size_of(joined) == c) {
                HWY_ALIGN word offs[2 * word_lanes] = {};
                for (; size_of(joined) == c; ++joined)
                    offs[joined] = c - jobs[joined].by->k();
                a.offs = hn::Add(a.offs, hn::Load(dw, offs));
                b.offs = hn::Add(b.offs, hn::Load(dw, offs + word_lanes));
            }
            for (const long end = std::max<long>(64 * w, size_of(joined)); c > end; --c) {
                first.step(a, c, reciprocals[c]);
                if (both)
                    second.step(b, c, reciprocals[c]);
            }
        }
        first.end(a, w);
        if (both)
            second.end(b, w);
    }
}

//! A step of the lanes takes as long as so many of the scalar walks.
constexpr int scalar_steps = 6;

} // namespace

size_t walk_in_lanes(bool unrank,
                     const word* reciprocals,
                     const arithmetic_job* jobs,
                     size_t count)
{
    for (size_t done = 0;;) {
        const size_t here = std::min(count - done, 2 * word_lanes);
        long steps = 0;
        for (size_t j = done; j < done + here; ++j)
            steps += jobs[j].by->n();
        if (here == 0 || steps < scalar_steps * jobs[done].by->n())
            return done;
        (unrank ? walk<unranking_lanes>
                : walk<ranking_lanes>)(reciprocals, jobs + done, here);
        done += here;
    }
}
#endif

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(walk_in_lanes);

size_t walk_in_lanes(bool unrank,
                     const word* reciprocals,
                     const arithmetic_job* jobs,
                     size_t count)
{
    return HWY_DYNAMIC_DISPATCH(walk_in_lanes)(unrank, reciprocals, jobs, count);
}

} // namespace gr::ofdm_im
#endif
