// SPDX-License-Identifier: GPL-3.0-or-later
// The "linear" selector in exact integers, one subblock at a time: word_walk.h up to 64
// carriers, and the runs of run.h above. The vector forms fall back on these.

#include "index/linear/run.h"
#include "index/linear/kernels.h"
#include "index/linear/word_rank.h"
#include "index/linear/word_walk.h"
#include "support/scratch.h"

namespace gr::ofdm_im {
namespace {

using wide = unsigned __int128;

//! How many steps from \p c keep whole below 2^64 and end at the last word or above it.
int longest_run(int c) { return std::min(64 / (floor_log2(word(c - 1)) + 1), c - 64); }

/*!
 * count_out = count * kept / whole, and x_out = x -/+ count * skipped / whole, in one
 * pass. Dividing by the odd part of whole from the low end (Hensel) gives a quotient
 * that is right modulo 2^(64 limbs), which is enough because both results are integers.
 * Reads limbs + 1 words of count. Returns the last borrow or carry.
 */
template <bool Subtract>
bool apply(const run& r,
           const word* count,
           const word* x,
           size_t limbs,
           word* count_out,
           word* x_out)
{
    const exact_divisor by(r.whole);
    const word kept = r.kept, skipped = r.skipped, raise = word(2) << (63 - by.shift);
    const auto shifted = [&](word low, word high) {
        return low >> by.shift | high * raise;
    };

    word borrow = 0, kept_carry = 0, skipped_carry = 0, kept_low = 0, skipped_low = 0;
    bool overflow = false;
    for (size_t j = 0; j <= limbs; ++j) {
        const word quotient = (count[j] - borrow) * by.inverse;
        borrow = multiply_high(quotient, by.odd) + (count[j] < borrow);
        const wide k = wide(quotient) * kept + kept_carry;
        const wide s = wide(quotient) * skipped + skipped_carry;
        if (j > 0) {
            count_out[j - 1] = shifted(kept_low, word(k));
            const word term = shifted(skipped_low, word(s));
            word part, sum;
            const bool first = Subtract ? __builtin_sub_overflow(x[j - 1], term, &part)
                                        : __builtin_add_overflow(x[j - 1], term, &part);
            const bool second = Subtract
                                    ? __builtin_sub_overflow(part, word(overflow), &sum)
                                    : __builtin_add_overflow(part, word(overflow), &sum);
            overflow = first || second;
            x_out[j - 1] = sum;
        }
        kept_low = word(k), kept_carry = word(k >> 64);
        skipped_low = word(s), skipped_carry = word(s >> 64);
    }
    count_out[limbs] = 0;
    return overflow;
}

class word_selector : public ordered_selector
{
public:
    word_selector(int n, int k)
        : ordered_selector(n, k), d_start{ n - 1, word(k), binomial(n - 1, k).get_ui() }
    {
    }

    void unrank(const word* value, word* pattern) const override
    {
        *pattern = word_walk(d_start).unrank(*value);
    }

    void rank(const word* pattern, word* value) const override
    {
        rank_words(pattern, value, 1, n());
    }

    void rank_batch(const word* patterns, word* values, size_t count) const override
    {
        rank_words(patterns, values, count, n());
    }

private:
    word_walk d_start;
};

class linear_selector : public ordered_selector
{
public:
    linear_selector(int n, int k) : ordered_selector(n, k), d_reciprocals(reciprocals(n))
    {
        const mpz_class count = binomial(n, k);
        d_limbs = mpz_size(count.get_mpz_t());
        d_count.resize(d_limbs + 1);
        to_words(count, d_count.data(), d_count.size());
    }

    void unrank(const word* value, word* pattern) const override
    {
        const size_t stride = d_count.size();
        scratch<word> memory(4 * stride);
        word *count = memory, *x = count + stride, *next_count = x + stride,
             *next_x = next_count + stride;
        std::copy_n(d_count.data(), stride, count);
        std::copy_n(value, d_limbs, x);
        std::fill_n(pattern, words(), 0);

        size_t limbs = d_limbs;
        run at{ n(), word(k()) };
        while (at.c > 64) {
            // A guess is right if it leaves 0 <= x < count.
            const auto holds = [&](const run& r) {
                return !apply<true>(r, count, x, limbs, next_count, next_x) &&
                       mpn_cmp(as_limbs(next_x), as_limbs(next_count), limbs) < 0;
            };
            run r = at;
            word decided = guess(r, count, x, limbs);
            if (!holds(r)) {
                // x is within rounding of a boundary: take one exact step.
                for (decided = 0; decided < 2; ++decided) {
                    r = at;
                    r.step(-decided);
                    if (holds(r))
                        break;
                }
            }
            add_decisions(pattern, r.c, decided);
            std::swap(count, next_count);
            std::swap(x, next_x);
            limbs -= limbs > 1 && count[limbs - 1] == 0;
            at = { r.c, r.i };
        }
        pattern[0] =
            word_walk{ 63, at.i, word(wide(count[0]) * (64 - at.i) / 64) }.unrank(x[0]);
    }

    void rank(const word* pattern, word* value) const override
    {
        scratch<word> count(d_count.size());
        std::copy(d_count.begin(), d_count.end(), count.data());
        std::fill_n(value, words(), 0);

        size_t limbs = d_limbs;
        run r{ n(), word(k()) };
        while (r.c > 64) {
            for (int steps = longest_run(r.c); steps > 0; --steps)
                r.step(-word(test_bit(pattern, r.c - 1)));
            if (apply<false>(r, count, value, limbs, count, value))
                mpn_add_1(
                    as_limbs(value + limbs), as_limbs(value + limbs), words() - limbs, 1);
            limbs -= limbs > 1 && count[limbs - 1] == 0;
            r = { r.c, r.i };
        }
        mpn_add_1(as_limbs(value), as_limbs(value), words(), rank_word(pattern[0]));
    }

private:
    //! Takes a run of steps on the leading bits of count and x, and returns their
    //! decisions with the first one highest.
    word guess(run& r, const word* count, const word* x, size_t limbs) const
    {
        const int spare = __builtin_clzll(count[limbs - 1]);
        const auto leading = [&](const word* number, word below) {
            const word next = limbs > 1 ? number[limbs - 2] : below;
            return word((wide(number[limbs - 1]) << 64 | next) << spare >> 64);
        };
        // Half a unit keeps a small x clear of the boundaries, which are integers.
        estimate e{ leading(count, 0), leading(x, word(1) << 63) };
        word decided = 0;
        for (int steps = longest_run(r.c); steps > 0; --steps)
            decided = 2 * decided - e.step(r, d_reciprocals[r.c]);
        return decided;
    }

    std::vector<word> d_reciprocals;
    std::vector<word> d_count; //!< C(n,k), and a zero word above it
    size_t d_limbs;
};

} // namespace

selector::sptr make_linear_word(int n, int k)
{
    return std::make_shared<word_selector>(n, k);
}

selector::sptr make_linear_exact(int n, int k)
{
    return std::make_shared<linear_selector>(n, k);
}

} // namespace gr::ofdm_im
