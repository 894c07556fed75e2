// SPDX-License-Identifier: GPL-3.0-or-later
// The "arithmetic" selector: constant-weight arithmetic coding in 64-bit integers.
// docs/selectors.md defines the mapping and proves that it is one to one. Every constant
// and every rounding here is part of that definition.

#include "index/binomial.h"
#include "index/selectors.h"
#include "support/scratch.h"

namespace gr::ofdm_im {
namespace {

constexpr word first_range = word(1) << 63;
constexpr word least_range = word(1) << 32;

// Rounding widens an interval by less than 1 part in 4096.
int safe_bits(int n, int k)
{
    return k == n ? 0 : floor_log2(mpz_class(binomial(n, k) * 4096 / 4097));
}

//! Reads a value as a binary fraction, from its top, with zeros after its end.
struct fraction_reader {
    const word* value;
    long unread;

    word next(int count)
    {
        unread -= count;
        if (unread <= -count)
            return 0;
        if (unread < 0)
            return value[0] << -unread & low_bits(count);
        const size_t w = unread / 64, shift = unread % 64;
        const word above = shift + count > 64 ? value[w + 1] << (64 - shift) : 0;
        return (value[w] >> shift | above) & low_bits(count);
    }
};

// Each step waits on the last through two multiplications, so subblocks go side by side.
constexpr size_t side_by_side = 4;

class arithmetic_selector : public selector
{
public:
    arithmetic_selector(int n, int k)
        : selector(n, k, safe_bits(n, k)), d_reciprocals(reciprocals(n))
    {
    }

    void unrank(const word* value, word* pattern) const override
    {
        unrank_together<1>(value, pattern);
    }
    void rank(const word* pattern, word* value) const override
    {
        rank_together<1>(pattern, value);
    }

    void unrank_batch(const word* values, word* patterns, size_t count) const override
    {
        for (size_t s = 0; s < count; s += count - s >= side_by_side ? side_by_side : 1)
            if (count - s >= side_by_side)
                unrank_together<side_by_side>(values + s * words(),
                                              patterns + s * words());
            else
                unrank(values + s * words(), patterns + s * words());
    }

    void rank_batch(const word* patterns, word* values, size_t count) const override
    {
        for (size_t s = 0; s < count; s += count - s >= side_by_side ? side_by_side : 1)
            if (count - s >= side_by_side)
                rank_together<side_by_side>(patterns + s * words(), values + s * words());
            else
                rank(patterns + s * words(), values + s * words());
    }

private:
    // The definition stops after k active carriers. These walks go on to carrier 0, which
    // spares a test in each step and changes nothing before that point.
    template <size_t Count>
    void unrank_together(const word* values, word* patterns) const
    {
        const size_t stride = words();
        const word* const reciprocal = d_reciprocals.data();
        fraction_reader in[Count];
        word rest[Count], range[Count], offs[Count];
        for (size_t s = 0; s < Count; ++s) {
            in[s] = { values + s * stride, index_bits() };
            rest[s] = in[s].next(63), range[s] = first_range, offs[s] = n() - k();
        }
        for (long w = stride - 1, c = n(); w >= 0; --w) {
            word decided[Count] = {};
            for (; c > 64 * w; --c)
#pragma GCC unroll 4
                for (size_t s = 0; s < Count; ++s) {
                    const word width = multiply_high(range[s], offs[s] * reciprocal[c]);
                    const word off = -word(rest[s] < width);
                    rest[s] = std::min(rest[s], rest[s] - width);
                    range[s] = ((range[s] - 2 * width) & ~off) + width;
                    offs[s] += off;
                    decided[s] = 2 * decided[s] + off + 1;
                    if (__builtin_expect(range[s] < least_range, 0)) {
                        range[s] <<= 32;
                        rest[s] = rest[s] << 32 | in[s].next(32);
                    }
                }
            for (size_t s = 0; s < Count; ++s)
                patterns[s * stride + w] = decided[s];
        }
        // Each off carrier left over stands for an active one past the k-th.
        for (size_t s = 0; s < Count; ++s)
            for (word* lowest = patterns + s * stride; offs[s] > 0; --offs[s]) {
                while (*lowest == 0)
                    ++lowest;
                *lowest &= *lowest - 1;
            }
    }

    template <size_t Count>
    void rank_together(const word* patterns, word* values) const
    {
        // The low end of the interval, in 32-bit digits from the top, carries deferred.
        // Digit 0 holds 31 bits. No interval is narrower than 2^-(index_bits + 4).
        const size_t most = index_bits() / 32 + 4, stride = words();
        const word* const reciprocal = d_reciprocals.data();
        scratch<word> digits(Count * most);
        std::fill_n(digits.data(), Count * most, 0);
        word *at[Count], low[Count], range[Count], offs[Count];
        for (size_t s = 0; s < Count; ++s)
            at[s] = digits + s * most, low[s] = 0, range[s] = first_range,
            offs[s] = n() - k();
        const auto flush = [&](size_t s) {
            *at[s] += low[s] >> 32;
            *++at[s] += low[s] & low_bits(32);
            low[s] = 0;
        };
        for (long w = stride - 1, c = n(); w >= 0; --w) {
            word others[Count];
            for (size_t s = 0; s < Count; ++s)
                others[s] = ~patterns[s * stride + w] << (-c & 63);
            for (; c > 64 * w; --c)
#pragma GCC unroll 4
                for (size_t s = 0; s < Count; ++s) {
                    const word width = multiply_high(range[s], offs[s] * reciprocal[c]);
                    const word off = -(others[s] >> 63);
                    others[s] <<= 1;
                    low[s] += width & ~off;
                    range[s] = ((range[s] - 2 * width) & ~off) + width;
                    offs[s] += off;
                    if (__builtin_expect(range[s] < least_range, 0)) {
                        range[s] <<= 32;
                        flush(s);
                    }
                }
        }
#pragma GCC unroll 4
        for (size_t s = 0; s < Count; ++s) {
            flush(s);
            round_up(digits + s * most, most, values + s * stride);
        }
    }

    //! The first value at or above the fraction, or 0 past the last one.
    void round_up(const word* digits, size_t count, word* value) const
    {
        const size_t limbs = count / 2 + 1;
        scratch<word> number(limbs);
        std::fill_n(number.data(), limbs, 0);
        word carry = 0;
        for (size_t j = 0; j < count; ++j, carry >>= 32) {
            carry += digits[count - 1 - j];
            number[j / 2] |= (carry & low_bits(32)) << (j % 2 * 32);
        }
        static thread_local mpz_class x;
        from_words(number, limbs, x);
        mpz_cdiv_q_2exp(x.get_mpz_t(), x.get_mpz_t(), 32 * count - 1 - index_bits());
        mpz_fdiv_r_2exp(x.get_mpz_t(), x.get_mpz_t(), index_bits());
        to_words(x, value, words());
    }

    std::vector<word> d_reciprocals;
};

} // namespace

selector::sptr make_arithmetic(int n, int k)
{
    return std::make_shared<arithmetic_selector>(n, k);
}

} // namespace gr::ofdm_im
