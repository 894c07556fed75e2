// SPDX-License-Identifier: GPL-3.0-or-later
// The "arithmetic" selector: constant-weight arithmetic coding in 64-bit integers.
// docs/selectors.md defines the mapping and proves that it is one to one. Every constant
// and every rounding here is part of that definition.

#include "index/arithmetic.h"
#include "index/binomial.h"
#include "index/selectors.h"
#include "support/scratch.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

std::shared_ptr<const std::vector<word>> shared_reciprocals(int n)
{
    static const auto table =
        std::make_shared<const std::vector<word>>(reciprocals(tabled_n));
    return n <= tabled_n ? table
                         : std::make_shared<const std::vector<word>>(reciprocals(n));
}

//! The first value at or above the fraction, or 0 past the last one.
void round_up(const selector& s, const word* digits, word* value)
{
    const size_t count = fraction_writer::digits_for(s.index_bits()),
                 limbs = count / 2 + 1;
    scratch<word> number(limbs);
    std::fill_n(number.data(), limbs, 0);
    word carry = 0;
    for (size_t j = 0; j < count; ++j, carry >>= 32) {
        carry += digits[count - 1 - j];
        number[j / 2] |= (carry & low_bits(32)) << (j % 2 * 32);
    }
    // The number has 96 to 127 bits below the value.
    const int shift = 32 * count - 1 - s.index_bits() - 64;
    const bool has_rest = number[0] != 0 || (number[1] & low_bits(shift)) != 0;
    mp_limb_t* const whole = as_limbs(number + 1);
    mpn_rshift(whole, whole, limbs - 1, shift);
    mpn_add_1(whole, whole, limbs - 1, has_rest);
    for (long w = 0; w < long(s.words()); ++w)
        value[w] =
            64 * w < s.index_bits() ? whole[w] & low_bits(s.index_bits() - 64 * w) : 0;
}

//! What both directions share. As in the lanes, a walk goes on to carrier 0.
struct interval {
    const word* reciprocals = nullptr;
    long left = 0; //!< carriers
    word offs = 0, range = first_range;
    word bits = 0; //!< of the pattern's present word

    interval() = default;
    interval(const selector& s, const word* table)
        : reciprocals(table), left(s.n()), offs(s.n() - s.k())
    {
    }

    //! The steps up to the end of the pattern's word.
    long steps() const { return (left - 1) % 64 + 1; }

    //! For the carrier \p j steps on.
    word off_width(long j) const
    {
        return multiply_high(range, offs * reciprocals[left - j]);
    }

    //! \p on has all bits or none.
    void narrow(word width, word on)
    {
        range = (width ^ on) + ((range + 1) & on); // range - width, or width
        offs += ~on;
    }
};

//! Sums the low end of a pattern's interval.
struct ranking_walk : interval {
    const word* pattern = nullptr;
    fraction_writer out{};
    word low = 0;

    ranking_walk() = default;
    ranking_walk(const arithmetic_job& job, const word* table)
        : interval(*job.by, table), pattern(job.in), out{ job.out }
    {
    }

    void begin() { bits = pattern[(left - 1) / 64] << (-left & 63); }

    void step(long j)
    {
        const word width = off_width(j), on = std::int64_t(bits) >> 63;
        bits *= 2;
        low += width & on;
        narrow(width, on);
        if (__builtin_expect(range < least_range, 0)) {
            range <<= 32;
            out.add(std::exchange(low, 0));
        }
    }

    void pass(long count)
    {
        if ((left -= count) == 0)
            out.add(low);
    }
};

struct unranking_walk : interval {
    fraction_reader in{};
    word* pattern = nullptr;
    word rest = 0; //!< the value's place in the interval

    unranking_walk() = default;
    unranking_walk(const arithmetic_job& job, const word* table)
        : interval(*job.by, table), in{ job.in, job.by->index_bits() }, pattern(job.out),
          rest(in.next(63))
    {
    }

    void begin() {}

    void step(long j)
    {
        const word width = off_width(j), on = word(rest < width) - 1;
        rest -= width & on;
        bits = 2 * bits - on;
        narrow(width, on);
        if (__builtin_expect(range < least_range, 0)) {
            range <<= 32;
            rest = rest << 32 | in.next(32);
        }
    }

    void pass(long count)
    {
        if ((left -= count) % 64 == 0)
            pattern[left / 64] = std::exchange(bits, 0);
        if (left == 0)
            drop_surplus(pattern, offs);
    }
};

template <class... Walks>
void advance(Walks&... walks)
{
    const long count = std::min({ walks.steps()... });
    (walks.begin(), ...);
    // Copies stay in registers.
    [count, &walks...](Walks... own) {
        for (long j = 0; j < count; ++j)
            (own.step(j), ...);
        ((walks = own), ...);
    }(walks...);
    (walks.pass(count), ...);
}

class arithmetic_selector : public selector
{
public:
    arithmetic_selector(int n, int k)
        : selector(n, k, arithmetic_bits(n, k)), d_reciprocals(shared_reciprocals(n))
    {
    }

    void unrank(const word* value, word* pattern) const override
    {
        unrank_batch(value, pattern, 1);
    }

    void rank(const word* pattern, word* value) const override
    {
        rank_batch(pattern, value, 1);
    }

    void unrank_batch(const word* values, word* patterns, size_t count) const override
    {
        in_teams(unrank_arithmetic, values, patterns, count);
    }

    void rank_batch(const word* patterns, word* values, size_t count) const override
    {
        in_teams(rank_arithmetic, patterns, values, count);
    }

    const word* reciprocals() const { return d_reciprocals->data(); }

private:
    template <class Run>
    void in_teams(Run run, const word* in, word* out, size_t count) const
    {
        constexpr size_t team = 16;
        arithmetic_job jobs[team];
        for (size_t first = 0; first < count; first += team) {
            const size_t here = std::min(count - first, team);
            for (size_t j = 0; j < here; ++j, in += words(), out += words())
                jobs[j] = { this, in, out };
            run(jobs, here);
        }
    }

    std::shared_ptr<const std::vector<word>> d_reciprocals;
};

//! Gives the results of the jobs that have only one pattern. Returns the count of the
//! others, which it moves to the front with the largest first.
size_t set_in_order(bool unrank, arithmetic_job* jobs, size_t count)
{
    const auto is_full = [&](const arithmetic_job& job) {
        const selector& s = *job.by;
        for (int w = 0; s.k() == s.n() && 64 * w < s.n(); ++w)
            job.out[w] = unrank ? low_bits(s.n() - 64 * w) : 0;
        return s.k() == s.n();
    };
    const auto is_larger = [](const arithmetic_job& a, const arithmetic_job& b) {
        return a.by->n() > b.by->n();
    };
    arithmetic_job* const end = std::remove_if(jobs, jobs + count, is_full);
    if (!std::is_sorted(jobs, end, is_larger))
        std::sort(jobs, end, is_larger);
    return end - jobs;
}

//! In lanes as far as that pays, and then two at a time.
template <class Walk>
void walk_all(const arithmetic_job* jobs, size_t count)
{
    if (count == 0)
        return;
    const word* const table =
        static_cast<const arithmetic_selector*>(jobs[0].by)->reciprocals();
    size_t next = walk_in_lanes(std::is_same_v<Walk, unranking_walk>, table, jobs, count);
    const auto is_busy = [&](Walk& walk) {
        // Whole words then end together, so that the loops' ends are predictable.
        while (walk.left == 0 && next < count) {
            walk = { jobs[next++], table };
            advance(walk);
        }
        return walk.left > 0;
    };
    Walk first, second;
    while (is_busy(first) && is_busy(second))
        advance(first, second);
    for (Walk& last = first.left ? first : second; last.left;)
        advance(last);
}

} // namespace

void unrank_arithmetic(arithmetic_job* jobs, size_t count)
{
    walk_all<unranking_walk>(jobs, set_in_order(true, jobs, count));
}

void rank_arithmetic(arithmetic_job* jobs, size_t count)
{
    count = set_in_order(false, jobs, count);
    const auto digits_of = [&](size_t j) {
        return fraction_writer::digits_for(jobs[j].by->index_bits());
    };
    size_t total = 0;
    for (size_t j = 0; j < count; ++j)
        total += digits_of(j);
    scratch<word> digits(total);
    std::fill_n(digits.data(), total, 0);
    scratch<arithmetic_job> sums(count);
    for (size_t j = 0, at = 0; j < count; at += digits_of(j++))
        sums[j] = { jobs[j].by, jobs[j].in, digits + at };
    walk_all<ranking_walk>(sums, count);
    for (size_t j = 0; j < count; ++j)
        round_up(*jobs[j].by, sums[j].out, jobs[j].out);
}

// Rounding widens an interval by less than 1 part in this many.
constexpr int rounding_parts = 4096;

int arithmetic_bits(int n, int k)
{
    return k == 0 || k == n ? 0 : binomial_bits(n, k, rounding_parts, rounding_parts + 1);
}

selector::sptr make_arithmetic(int n, int k)
{
    return std::make_shared<arithmetic_selector>(n, k);
}

} // namespace gr::ofdm_im
