// SPDX-License-Identifier: GPL-3.0-or-later
// The "linear" selector with a subblock in each lane. The numbers shrink on the way down
// the carriers, so unranking has three stages: the runs of run.h on digits in doubles,
// then the steps of word_walk.h on one double, then on 32-bit integers. Ranking has the
// first stage, and leaves the last word to word_rank.h.

#include "index/binomial.h"
#include "index/linear/kernels.h"
#include "index/linear/word_rank.h"
#include "support/scratch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "index/linear/lanes.cc"
#include <hwy/foreach_target.h>
#include "index/linear/lane_numbers-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

constexpr hn::ScalableTag<std::int32_t> di;
//! The subblocks that go together in 32 bits: two teams, unless vectors have one lane.
constexpr size_t group = in_flight * hn::MaxLanes(di);

//! The patterns left, the value's place among them, and the active carriers left.
struct team_walk {
    doubles count[in_flight], x[in_flight], i[in_flight];
    longs pattern[in_flight]; //!< its current word
};

//! Whether the next carrier is on. Unranking has \p decided that, and shifts it into the
//! low end of \p pattern. Ranking shifts it out of the top.
template <bool Unrank, class Mask>
HWY_INLINE Mask next_carrier(longs& pattern, Mask decided)
{
    const Mask on = Unrank ? decided : hn::RebindMask(dd, hn::Lt(pattern, hn::Zero(dw)));
    pattern = hn::Add(pattern, pattern);
    if (Unrank)
        pattern = hn::Sub(pattern, hn::VecFromMask(dw, hn::RebindMask(dw, on)));
    return on;
}

template <bool Unrank>
HWY_INLINE void
take_steps(const lane_plan::stretch& run, team_walk& t, doubles* kept, doubles* skipped)
{
    const doubles one = hn::Set(dd, 1);
    OFDM_IM_IN_FLIGHT(v)
    {
        kept[v] = one;
        skipped[v] = hn::Zero(dd);
    }
    // Unranking guesses from the value's share of the count. Half a unit keeps a small
    // value clear of the boundaries, which are whole numbers.
    doubles share[in_flight];
    OFDM_IM_IN_FLIGHT(v)
    share[v] = Unrank ? hn::Div(hn::Add(t.x[v], hn::Set(dd, 0.5)), t.count[v]) : one;
    doubles c = hn::Set(dd, run.top);
    for (int left = run.top - run.bottom; left > 0; --left, c = hn::Sub(c, one))
        OFDM_IM_IN_FLIGHT(v)
        {
            const doubles offs = hn::Sub(c, t.i[v]), off_share = hn::Mul(kept[v], offs);
            share[v] = hn::Mul(share[v], c);
            const auto on = next_carrier<Unrank>(
                t.pattern[v], hn::Ge(share[v], hn::MulAdd(skipped[v], c, off_share)));
            skipped[v] = hn::MulAdd(skipped[v], c, hn::IfThenElseZero(on, off_share));
            kept[v] = hn::IfThenElse(on, hn::Mul(kept[v], t.i[v]), off_share);
            t.i[v] = hn::Sub(t.i[v], hn::IfThenElseZero(on, one));
        }
}

//! The first stage. It leaves the upper words of the patterns, or the sums so far, in \p
//! out.
template <bool Unrank>
HWY_INLINE void walk_digits(const lane_plan& plan,
                            columns<const word> in,
                            columns<word> out,
                            team_walk& t)
{
    numbers count, x;
    const int all_digits = plan.runs.front().digits;
    int digits = all_digits;
    for (int j = 0; j < digits; ++j)
        OFDM_IM_IN_FLIGHT(v)
        {
            count.digit[j][v] = hn::Set(dd, plan.count[j]);
            x.digit[j][v] = hn::Zero(dd);
        }
    if (Unrank)
        x.read(in, digits);

    size_t done = 0;
    for (const lane_plan::stretch& run : plan.runs) {
        if (!Unrank && run.top == 64)
            break;
        while (digits > run.digits) {
            count.shorten(--digits);
            if (Unrank)
                x.shorten(digits);
        }
        if (Unrank) {
            count.evaluate(digits, t.count);
            x.evaluate(digits, t.x);
        }
        doubles kept[in_flight], skipped[in_flight];
        take_steps<Unrank>(run, t, kept, skipped);
        if (Unrank)
            OFDM_IM_IN_FLIGHT(v) skipped[v] = hn::Neg(skipped[v]);
        apply(run, kept, skipped, count, x);
        if (++done % 8 == 0) // before a digit reaches 2^53
            x.carry(Unrank ? digits : all_digits);
        if (run.bottom % 64 == 0)
            OFDM_IM_IN_FLIGHT(v)
            {
                if (Unrank)
                    out.set(v, run.bottom / 64, t.pattern[v]);
                t.pattern[v] = Unrank ? hn::Zero(dw) : in.get(v, run.bottom / 64 - 1);
            }
    }

    if (Unrank) {
        count.evaluate(digits, t.count);
        x.evaluate(digits, t.x);
    } else {
        x.carry(all_digits);
        x.write(out, all_digits);
    }
}

//! The first stage for subblocks of one word.
HWY_INLINE void look_up(const lane_plan& plan, const word* values, team_walk& t)
{
    HWY_ALIGN double count[team], i[team];
    HWY_ALIGN std::int64_t x[team], decided[team];
    for (size_t s = 0; s < team; ++s) {
        const lane_plan::outcome& found = plan.outcome_of(values[s]);
        count[s] = found.count, i[s] = found.i;
        x[s] = values[s] - found.first, decided[s] = found.decided;
    }
    OFDM_IM_IN_FLIGHT(v)
    {
        const size_t at = v * double_lanes;
        t.count[v] = hn::Load(dd, count + at), t.i[v] = hn::Load(dd, i + at);
        t.x[v] = to_doubles(hn::Load(dw, x + at)),
        t.pattern[v] = hn::Load(dw, decided + at);
    }
}

//! A bit for each lane with a wrong guess, after which the value never comes back into
//! its range. Those lanes are cleared.
HWY_INLINE word take_out_wrong(team_walk& t)
{
    word wrong = 0;
    OFDM_IM_IN_FLIGHT(v)
    {
        word bits = 0;
        const auto right =
            hn::And(hn::Ge(t.x[v], hn::Zero(dd)), hn::Lt(t.x[v], t.count[v]));
        hn::StoreMaskBits(dd, hn::Not(right), reinterpret_cast<uint8_t*>(&bits));
        wrong |= bits << v * double_lanes;
        for (doubles* number : { t.x, t.count, t.i })
            number[v] = hn::IfThenElseZero(right, number[v]);
    }
    return wrong;
}

//! The state of word_walk.h below carrier 32. Lanes are signed, as those compare faster.
struct small_walks {
    HWY_ALIGN std::int32_t x[group];
    HWY_ALIGN std::int32_t b[group];
    HWY_ALIGN std::int32_t i[group];
    HWY_ALIGN std::int32_t low[group];  //!< the pattern's first 32 bits
    HWY_ALIGN std::int32_t high[group]; //!< and its next
};

//! The second stage, from \p carriers left. It fills the lanes of \p small from \p at.
HWY_INLINE void
walk_doubles(const team_walk& t, int carriers, small_walks& small, size_t at)
{
    static constexpr auto inverses = [] {
        std::array<double, lane_plan::one_double + 1> table{};
        for (size_t c = 1; c < table.size(); ++c)
            table[c] = 1.0 / c;
        return table;
    }();
    // Three roundings of a number below 2^50 leave it within half of the whole number.
    const auto share = [](doubles number, doubles part, int c) HWY_ATTR {
        return rounded_product(number, hn::Mul(part, hn::Set(dd, inverses[c])));
    };
    doubles b[in_flight], x[in_flight], i[in_flight], high[in_flight];
    OFDM_IM_IN_FLIGHT(v)
    {
        b[v] = share(t.count[v], hn::Sub(hn::Set(dd, carriers), t.i[v]), carriers);
        x[v] = t.x[v], i[v] = t.i[v], high[v] = to_doubles(t.pattern[v]);
    }
    for (int c = carriers - 1; c >= 32; --c)
        OFDM_IM_IN_FLIGHT(v)
        {
            const auto on = hn::Ge(x[v], b[v]);
            const doubles bit = hn::IfThenElseZero(on, hn::Set(dd, 1)),
                          below = share(b[v], i[v], c);
            x[v] = hn::NegMulAdd(bit, b[v], x[v]);
            b[v] = hn::IfThenElse(on, below, hn::Sub(b[v], below));
            i[v] = hn::Sub(i[v], bit);
            high[v] = hn::MulAdd(high[v], hn::Set(dd, 2), bit);
        }

    const auto narrow = [&](doubles number, std::int32_t* to) HWY_ATTR {
        const hn::Rebind<std::uint32_t, hn::ScalableTag<word>> half;
        hn::StoreU(
            hn::TruncateTo(
                half, hn::BitCast(hn::ScalableTag<word>(), hn::Add(number, rounder()))),
            half,
            reinterpret_cast<std::uint32_t*>(to + at));
    };
    OFDM_IM_IN_FLIGHT(v)
    {
        narrow(x[v], small.x), narrow(b[v], small.b), narrow(i[v], small.i),
            narrow(high[v], small.high);
        at += double_lanes;
    }
}

//! The patterns of the lowest carriers, by their count of active ones and then by value.
struct low_patterns {
    static constexpr int carriers = 14, size = 1 << carriers;

    low_patterns()
    {
        for (int active = 0, at = 0; active <= carriers; ++active) {
            first[active] = at;
            for (int pattern = 0; pattern < size; ++pattern)
                if (popcount(pattern) == active)
                    all[at++] = pattern;
        }
    }

    //! Any arguments give some pattern.
    word at(unsigned active, unsigned value) const
    {
        return all[(first[active % 32] + value) % size];
    }

    std::uint16_t first[32] = {}, all[size];
};

//! The third stage, from carrier \p top down to those of low_patterns.
HWY_INLINE void walk_small(small_walks& w, int top)
{
    const hn::ScalableTag<std::uint32_t> du;
    constexpr size_t lanes = group / in_flight;
    // With c - i for i, the recurrence gives the next b for a carrier that is off.
    hn::Vec<decltype(di)> x[in_flight], b[in_flight], offs[in_flight], pattern[in_flight];
    OFDM_IM_IN_FLIGHT(v)
    {
        x[v] = hn::Load(di, w.x + v * lanes);
        b[v] = hn::Load(di, w.b + v * lanes);
        offs[v] = hn::Sub(hn::Set(di, top), hn::Load(di, w.i + v * lanes));
        pattern[v] = hn::Zero(di);
    }
    for (int c = top; c >= low_patterns::carriers; --c) {
        const exact_divisor& by_c = small_divisors[c];
        const auto inverse = hn::Set(du, std::uint32_t(by_c.inverse));
        OFDM_IM_IN_FLIGHT(v)
        {
            const auto off = hn::VecFromMask(di, hn::Lt(x[v], b[v]));
            const auto factor = hn::Mul(hn::BitCast(du, offs[v]), inverse);
            const auto product = hn::Mul(hn::BitCast(du, b[v]), factor);
            const auto passed = hn::AndNot(off, b[v]);
            x[v] = hn::Sub(x[v], passed);
            b[v] = hn::Abs(hn::Sub(
                passed, hn::BitCast(di, hn::ShiftRightSame(product, by_c.shift))));
            offs[v] = hn::Add(offs[v], off);
            pattern[v] = hn::Add(hn::Add(pattern[v], pattern[v]), off);
        }
    }
    const int steps = std::max(0, top + 1 - low_patterns::carriers);
    OFDM_IM_IN_FLIGHT(v)
    {
        const auto on = hn::Add(pattern[v], hn::Set(di, std::int32_t(low_bits(steps))));
        hn::Store(hn::ShiftLeft<low_patterns::carriers>(on), di, w.low + v * lanes);
        hn::Store(x[v], di, w.x + v * lanes);
        hn::Store(hn::Sub(hn::Set(di, top - steps), offs[v]), di, w.i + v * lanes);
    }
}

// These two take the first \p count subblocks of a group, but read and write whole teams.

void unrank_group(const lane_plan& plan,
                  const selector& exact,
                  const word* values,
                  word* patterns,
                  size_t count)
{
    const size_t words = plan.words;
    small_walks small;
    if (count < group)
        small = {};
    word wrong = 0;
    for (size_t s = 0; s < count; s += team) {
        const columns<const word> in{ values + s * words, words };
        team_walk t;
        OFDM_IM_IN_FLIGHT(v)
        {
            t.count[v] = hn::Set(dd, plan.count[0] + base * plan.count[1]);
            t.x[v] = words == 1 ? to_doubles(in.get(v, 0)) : hn::Zero(dd);
            t.i[v] = hn::Set(dd, plan.k);
            t.pattern[v] = hn::Zero(dw);
        }
        if (has_exact_products && !plan.runs.empty()) {
            walk_digits<true>(plan, in, { patterns + s * words, words }, t);
            wrong |= take_out_wrong(t) << s;
        } else if (!plan.outcomes.empty()) {
            look_up(plan, values + s, t);
        }
        walk_doubles(t, std::min(plan.n, lane_plan::one_double), small, s);
    }
    walk_small(small, std::min(plan.n, 32) - 1);
    static const low_patterns lowest;
    for (size_t s = 0; s < count; ++s)
        patterns[s * words] = word(small.high[s]) << 32 | std::uint32_t(small.low[s]) |
                              lowest.at(small.i[s], small.x[s]);
    for (wrong &= low_bits(count); wrong; wrong &= wrong - 1)
        exact.unrank(values + lowest_bit(wrong) * words,
                     patterns + lowest_bit(wrong) * words);
}

void rank_group(const lane_plan& plan,
                const selector&,
                const word* patterns,
                word* values,
                size_t count)
{
    const size_t words = plan.words;
    for (size_t s = 0; has_exact_products && s < count; s += team) {
        const columns<const word> in{ patterns + s * words, words };
        team_walk t;
        OFDM_IM_IN_FLIGHT(v)
        {
            t.i[v] = hn::Set(dd, plan.k);
            t.pattern[v] = hn::ShiftLeftSame(in.get(v, words - 1), -plan.n & 63);
        }
        walk_digits<false>(plan, in, { values + s * words, words }, t);
    }
    for (size_t s = 0; s < count; ++s, values += words)
        mpn_add_1(
            as_limbs(values), as_limbs(values), words, rank_word(patterns[s * words]));
}

} // namespace

//! Returns how many subblocks it took, from the first. The rest are quicker one by one.
size_t walk_lanes(bool unrank,
                  const lane_plan& plan,
                  const selector& exact,
                  const word* in,
                  word* out,
                  size_t count)
{
    const auto walk = unrank ? unrank_group : rank_group;
    const size_t words = plan.words, fewest = 3 + plan.n / 700;
    size_t done = 0;
    while ((has_exact_products || plan.runs.empty()) && count - done >= fewest) {
        const size_t here = std::min(count - done, group), size = here * words;
        if (here % team == 0) {
            walk(plan, exact, in, out, here);
        } else {
            scratch<word> padded(2 * group * words);
            std::copy_n(in, size, padded.data());
            for (size_t s = here; s % team != 0; ++s)
                std::copy_n(in, words, padded + s * words);
            walk(plan, exact, padded, padded + group * words, here);
            std::copy_n(padded + group * words, size, out);
        }
        in += size, out += size, done += here;
    }
    return done;
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {
namespace {

HWY_EXPORT(walk_lanes);

class lane_selector : public ordered_selector
{
public:
    explicit lane_selector(sptr exact)
        : ordered_selector(exact->n(), exact->k()), d_exact(std::move(exact)),
          d_plan(n(), k())
    {
    }

    void unrank(const word* value, word* pattern) const override
    {
        d_exact->unrank(value, pattern);
    }
    void rank(const word* pattern, word* value) const override
    {
        d_exact->rank(pattern, value);
    }

    void unrank_batch(const word* values, word* patterns, size_t count) const override
    {
        const size_t done = HWY_DYNAMIC_DISPATCH(walk_lanes)(
            true, d_plan, *d_exact, values, patterns, count);
        d_exact->unrank_batch(
            values + done * words(), patterns + done * words(), count - done);
    }

    void rank_batch(const word* patterns, word* values, size_t count) const override
    {
        const size_t done = words() == 1
                                ? 0
                                : HWY_DYNAMIC_DISPATCH(walk_lanes)(
                                      false, d_plan, *d_exact, patterns, values, count);
        d_exact->rank_batch(
            patterns + done * words(), values + done * words(), count - done);
    }

private:
    sptr d_exact;
    lane_plan d_plan;
};

} // namespace

selector::sptr with_lanes(selector::sptr exact)
{
    return std::make_shared<lane_selector>(std::move(exact));
}

} // namespace gr::ofdm_im
#endif
