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
    static thread_local mpz_class x;
    from_words(number, limbs, x);
    mpz_cdiv_q_2exp(x.get_mpz_t(), x.get_mpz_t(), 32 * count - 1 - s.index_bits());
    mpz_fdiv_r_2exp(x.get_mpz_t(), x.get_mpz_t(), s.index_bits());
    to_words(x, value, s.words());
}

//! Sums the low end of a pattern's interval. As in the lanes, it goes on to carrier 0.
class low_end
{
public:
    low_end() = default;
    low_end(const selector& s, const word* reciprocals, const word* pattern, word* digits)
        : d_reciprocals(reciprocals), d_pattern(pattern), d_out{ digits }, d_left(s.n()),
          d_offs(s.n() - s.k())
    {
    }

    bool done() const { return d_left == 0; }

    //! Takes all of them some steps on. Each step waits for the last one's product, so
    //! two walks take little longer than one.
    template <class... Walks>
    static void advance(Walks&... walks)
    {
        const long count = std::min({ ((walks.d_left - 1) % 64 + 1)... });
        ((walks.d_bits = walks.d_pattern[(walks.d_left - 1) / 64]
                         << (-walks.d_left & 63)),
         ...);
        // Copies stay in registers.
        [count, &walks...](Walks... own) {
            for (long j = 0; j < count; ++j)
                (own.step(j), ...);
            ((walks = own), ...);
        }(walks...);
        (walks.pass(count), ...);
    }

private:
    void step(long j)
    {
        const word width = multiply_high(d_range, d_offs * d_reciprocals[d_left - j]);
        const word on = std::int64_t(d_bits) >> 63;
        d_bits *= 2;
        d_low += width & on;
        d_range = (width ^ on) + ((d_range + 1) & on); // range - width, or width
        d_offs += ~on;
        if (__builtin_expect(d_range < least_range, 0)) {
            d_range <<= 32;
            d_out.add(std::exchange(d_low, 0));
        }
    }

    void pass(long count)
    {
        d_left -= count;
        if (done())
            d_out.add(d_low);
    }

    const word *d_reciprocals = nullptr, *d_pattern = nullptr;
    fraction_writer d_out{};
    long d_left = 0; //!< carriers
    word d_offs = 0, d_low = 0, d_range = first_range, d_bits = 0;
};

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
        const arithmetic_ranking one{ this, pattern, value };
        rank_arithmetic(&one, 1);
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
            for (size_t s = 0; s < here; ++s, patterns += words(), values += words())
                if (s < done)
                    round_up(*this, digits + s * most, values);
                else
                    rank(patterns, values);
        }
    }

    const word* reciprocals() const { return d_reciprocals; }

private:
    std::shared_ptr<const std::vector<word>> d_table;
    const word* d_reciprocals;
};

} // namespace

void rank_arithmetic(const arithmetic_ranking* rankings, size_t count)
{
    size_t most = 0;
    for (size_t j = 0; j < count; ++j)
        most = std::max(most, fraction_writer::digits_for(rankings[j].by->index_bits()));
    scratch<word> digits(count * most);
    std::fill_n(digits.data(), count * most, 0);

    size_t next = 0;
    const auto is_busy = [&](low_end& walk) {
        for (; walk.done() && next < count; ++next) {
            const auto& s = static_cast<const arithmetic_selector&>(*rankings[next].by);
            if (s.k() < s.n())
                walk = {
                    s, s.reciprocals(), rankings[next].pattern, digits + next * most
                };
        }
        return !walk.done();
    };
    low_end first, second;
    while (is_busy(first) && is_busy(second))
        low_end::advance(first, second);
    for (low_end& last = first.done() ? second : first; !last.done();)
        low_end::advance(last);
    for (size_t j = 0; j < count; ++j)
        round_up(*rankings[j].by, digits + j * most, rankings[j].value);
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
