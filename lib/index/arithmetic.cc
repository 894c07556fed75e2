// SPDX-License-Identifier: GPL-3.0-or-later
// The "arithmetic" selector: constant-weight arithmetic coding in 64-bit integers.
// docs/selectors.md defines the mapping and proves that it is one to one. Every constant
// and every rounding here is part of that definition.

#include "index/arithmetic.h"
#include "index/binomial.h"
#include "index/selectors.h"
#include "support/scratch.h"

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

class arithmetic_selector : public selector
{
public:
    arithmetic_selector(int n, int k)
        : selector(n, k, arithmetic_bits(n, k)), d_table(shared_reciprocals(n)),
          d_reciprocals(d_table->data())
    {
    }

    void unrank(const word* value, word* pattern) const override
    {
        fraction_reader in{ value, index_bits() };
        word rest = in.next(63), range = first_range, offs = n() - k();
        for (long w = words() - 1, c = n(); w >= 0; --w) {
            word decided = 0;
            for (; c > 64 * w && offs < word(c); --c) {
                const word width = multiply_high(range, offs * d_reciprocals[c]);
                const word off = -word(rest < width);
                rest = std::min(rest, rest - width);
                range = width + ((range - 2 * width) & ~off);
                offs += off;
                decided = 2 * decided + off + 1;
                if (__builtin_expect(range < least_range, 0)) {
                    range <<= 32;
                    rest = rest << 32 | in.next(32);
                }
            }
            pattern[w] = decided << c % 64;
        }
    }

    void rank(const word* pattern, word* value) const override
    {
        rank_batch(pattern, value, 1);
    }

    void unrank_batch(const word* values, word* patterns, size_t count) const override
    {
        const size_t done =
            unrank_arithmetic_lanes(*this, d_reciprocals, values, patterns, count);
        selector::unrank_batch(
            values + done * words(), patterns + done * words(), count - done);
    }

    void rank_batch(const word* patterns, word* values, size_t count) const override
    {
        constexpr size_t at_once = 16;
        const size_t most = fraction_writer::digits_for(index_bits());
        scratch<word> digits(std::min(count, at_once) * most);
        for (size_t first = 0; first < count; first += at_once) {
            const size_t here = std::min(count - first, at_once);
            std::fill_n(digits.data(), here * most, 0);
            const size_t done =
                sum_arithmetic_lanes(*this, d_reciprocals, patterns, digits, here);
            for (size_t s = 0; s < here; ++s, patterns += words(), values += words()) {
                if (s >= done)
                    sum_low_end(patterns, { digits + s * most });
                round_up(digits + s * most, most, values);
            }
        }
    }

private:
    void sum_low_end(const word* pattern, fraction_writer out) const
    {
        word low = 0, range = first_range, offs = n() - k();
        for (word c = n(); offs < c; --c) {
            const word width = multiply_high(range, offs * d_reciprocals[c]);
            const word on = -word(test_bit(pattern, c - 1));
            low += width & on;
            range = (width ^ on) + ((range + 1) & on); // range - width, or width
            offs += ~on;
            if (__builtin_expect(range < least_range, 0)) {
                range <<= 32;
                out.add(std::exchange(low, 0));
            }
        }
        out.add(low);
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

    std::shared_ptr<const std::vector<word>> d_table;
    const word* d_reciprocals;
};

} // namespace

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
