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

class arithmetic_selector : public selector
{
public:
    arithmetic_selector(int n, int k)
        : selector(n, k, safe_bits(n, k)), d_reciprocals(reciprocals(n))
    {
    }

    void unrank(const word* value, word* pattern) const override
    {
        // The value is a binary fraction, read from its top, with zeros after its end.
        long unread = index_bits();
        const auto next = [&](int count) {
            unread -= count;
            if (unread <= -count)
                return word(0);
            if (unread < 0)
                return value[0] << -unread & low_bits(count);
            const size_t w = unread / 64, shift = unread % 64;
            const word above = shift + count > 64 ? value[w + 1] << (64 - shift) : 0;
            return (value[w] >> shift | above) & low_bits(count);
        };

        word rest = next(63), range = first_range, i = k();
        for (int w = int(words()) - 1, c = n(); w >= 0; --w) {
            word decided = 0;
            for (; c > 64 * w; --c) {
                const word off = off_width(range, c, i);
                const word on = -word(rest >= off);
                rest -= off & on;
                range = off + ((range - 2 * off) & on);
                i += on;
                decided = 2 * decided - on;
                if (__builtin_expect(range < least_range, 0)) {
                    range <<= 32;
                    rest = rest << 32 | next(32);
                }
            }
            pattern[w] = decided;
        }
    }

    void rank(const word* pattern, word* value) const override
    {
        // The low end of the interval, in 32-bit digits from the top, carries deferred.
        // Digit 0 holds 31 bits. No interval is narrower than 2^-(index_bits + 3).
        const size_t most = index_bits() / 32 + 4;
        scratch<word> digits(most);
        std::fill_n(digits.data(), most, 0);
        size_t at = 0;
        word low = 0, range = first_range, i = k();
        const auto flush = [&] {
            digits[at] += low >> 32;
            digits[++at] += low & low_bits(32);
            low = 0;
        };
        for (int c = n(); c > 0; --c) {
            const word off = off_width(range, c, i);
            const word on = -word(test_bit(pattern, c - 1));
            low += off & on;
            range = off + ((range - 2 * off) & on);
            i += on;
            if (__builtin_expect(range < least_range, 0)) {
                range <<= 32;
                flush();
            }
        }
        flush();
        round_up(digits, most, value);
    }

private:
    word off_width(word range, int c, word i) const
    {
        const word width = multiply_high(range, (c - i) * d_reciprocals[c]);
        return __builtin_expect(i == 0, 0) ? range : width;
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
