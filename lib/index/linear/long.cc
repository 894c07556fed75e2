// SPDX-License-Identifier: GPL-3.0-or-later
// The "linear" selector for one large subblock, without a division in its loop.
//
// Only the share x / count of the value in the patterns left matters. So a run of run.h
// multiplies the two numbers and leaves them undivided, and digits that the share no
// longer needs are dropped. The digits are doubles, and each lane takes a stretch of
// them.

#include "index/binomial.h"
#include "index/linear/run.h"
#include "index/linear/kernels.h"
#include "support/scratch.h"

#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "index/linear/long.cc"
#include <hwy/foreach_target.h>
#include "index/linear/doubles-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

constexpr int digit_bits = 50;
constexpr double base = word(1) << digit_bits;
//! With factors up to this, digits stay below 1.6 times the base and need no carries.
constexpr word max_whole = word(1) << 48;

//! How many patterns are left, roughly: lead * base^exponent, with 1 <= lead < base.
struct magnitude {
    double lead;
    size_t exponent;

    HWY_INLINE void scale(word by, word over)
    {
        lead *= double(std::int64_t(by)) / double(std::int64_t(over));
        if (lead >= base)
            lead /= base, ++exponent;
        if (lead < 1 && exponent > 0)
            lead *= base, --exponent;
    }

    //! Dropping the digits after these moves the value by less than 2^-47.
    size_t digits() const { return exponent + 4; }
};

/*!
 * x / count. Digits have either sign, and are numbered from the highest. Lane l of row r
 * has digit l * rows + r, so that a digit's neighbour is in its own lane.
 */
class fraction
{
public:
    //! From \p digits digits of each number. It can grow to \p most.
    fraction(const double* x, const double* count, size_t digits, size_t most)
        : d_room(2 * rows_for(most) * double_lanes), d_digits(2 * d_room),
          d_lead(count[0] + count[1] / base)
    {
        arrange(x, count, digits);
    }

    //! Copies the first \p digits digits out, and zeros for any that it has not.
    void copy(size_t digits, double* x, double* count) const
    {
        for (size_t j = 0, row = d_first % d_rows, lane = d_first / d_rows; j < digits;
             ++j) {
            const double* const at = d_digits + 2 * row * double_lanes + lane;
            x[j] = lane < double_lanes ? at[0] : 0;
            count[j] = lane < double_lanes ? at[double_lanes] : 0;
            if (++row == d_rows)
                row = 0, ++lane;
        }
    }

    HWY_INLINE double value() const
    {
        double x[3], count[3];
        copy(3, x, count);
        return (x[0] * base + x[1] + x[2] / base) /
               (count[0] * base + count[1] + count[2] / base);
    }

    //! (x, count) becomes (a x + b count, c count), to \p digits digits.
    HWY_INLINE void
    transform(std::int64_t a, std::int64_t b, std::int64_t c, size_t digits)
    {
        if (HWY_UNLIKELY(d_first + digits > d_rows * double_lanes ||
                         d_rows > rows_for(digits) + 1)) {
            double *x = d_digits + d_room, *count = x + d_room / 2;
            copy(digits, x, count);
            arrange(x, count, digits);
        }
        // A product's high half stays in its place, and its low half goes to the next
        // digit.
        const doubles fa = hn::Set(dd, a / base), fb = hn::Set(dd, b / base),
                      fc = hn::Set(dd, c / base);
        const doubles up = hn::Set(dd, base);
        doubles low_x = hn::Zero(dd), low_count = low_x;
        double* const first = d_digits;
        for (double *at = first, *end = at + 2 * d_rows * double_lanes; at < end;
             at += 2 * double_lanes) {
            const doubles x = hn::Load(dd, at), count = hn::Load(dd, at + double_lanes);
            const doubles one = hn::MulAdd(x, fa, rounder()),
                          both = hn::MulAdd(count, fb, one);
            const doubles high = rounded_product(count, fc);
            hn::Store(hn::MulAdd(low_x, up, hn::Sub(both, rounder())), dd, at);
            hn::Store(hn::MulAdd(low_count, up, high), dd, at + double_lanes);
            low_x = hn::Add(hn::MulSub(x, fa, hn::Sub(one, rounder())),
                            hn::MulSub(count, fb, hn::Sub(both, one)));
            low_count = hn::MulSub(count, fc, high);
        }
        add_to_next_lane(low_x, first);
        add_to_next_lane(low_count, first + double_lanes);

        if ((d_lead *= c / base) < 1) {
            d_lead *= base;
            double *from = digit(d_first), *to = digit(++d_first);
            for (const size_t number : { size_t(0), double_lanes })
                to[number] += std::exchange(from[number], 0) * base;
        }
    }

private:
    //! With some to spare, so that the digits are seldom arranged anew.
    static size_t rows_for(size_t digits)
    {
        return divide_up(digits + digits / 32 + 2, double_lanes);
    }

    //! Digit \p j of x. That of count is one vector on.
    double* digit(size_t j) const
    {
        return d_digits + 2 * (j % d_rows) * double_lanes + j / d_rows;
    }

    void arrange(const double* x, const double* count, size_t digits)
    {
        d_rows = rows_for(digits);
        d_first = 0;
        for (size_t lane = 0, j = 0; lane < double_lanes; ++lane)
            for (size_t row = 0; row < d_rows; ++row, ++j) {
                double* const at = d_digits + 2 * row * double_lanes + lane;
                at[0] = j < digits ? x[j] : 0;
                at[double_lanes] = j < digits ? count[j] : 0;
            }
    }

    static HWY_INLINE void add_to_next_lane(doubles low, double* row)
    {
        HWY_ALIGN std::int64_t earlier[double_lanes] = {};
        for (size_t lane = 1; lane < double_lanes; ++lane)
            earlier[lane] = lane - 1;
        const doubles moved = hn::IfThenZeroElse(
            hn::FirstN(dd, 1),
            hn::TableLookupLanes(low, hn::SetTableIndices(dd, earlier)));
        hn::Store(hn::MulAdd(moved, hn::Set(dd, base), hn::Load(dd, row)), dd, row);
    }

    size_t d_room;
    //! Rows of x and of count in turn, and as much room again.
    scratch<double> d_digits;
    size_t d_rows = 0;
    size_t d_first = 0; //!< the digits before this are 0
    double d_lead;      //!< count, in units of that digit: from 1 to the base
};

void read_digits(const word* number, size_t words, size_t digits, double* out)
{
    for (size_t j = 0; j < digits; ++j) {
        const size_t at = (digits - 1 - j) * digit_bits, w = at / 64;
        const word above = w + 1 < words ? number[w + 1] << 1 << (63 - at % 64) : 0;
        out[j] = std::int64_t((number[w] >> at % 64 | above) & low_bits(digit_bits));
    }
}

//! The digits' sum must not be negative.
void write_digits(const double* in, size_t digits, mpz_class& number)
{
    mp_limb_t* const limbs = mpz_limbs_write(number.get_mpz_t(), digits + 1);
    size_t size = 0;
    __int128 pending = 0;
    for (int fill = 0; digits > 0; fill %= 64) {
        pending += std::int64_t(in[--digits]) * (__int128(1) << fill);
        if ((fill += digit_bits) >= 64)
            limbs[size++] = word(pending), pending >>= 64;
    }
    for (; pending > 0; pending >>= 64)
        limbs[size++] = word(pending);
    mpz_limbs_finish(number.get_mpz_t(), size);
}

} // namespace

//! False if this target cannot, or if a guess was wrong.
bool unrank_long(const selector& s,
                 const mpz_class& count,
                 const word* reciprocals,
                 const word* value,
                 word* pattern)
{
    if (!has_exact_products)
        return false;
    magnitude left{ 0, size_t(floor_log2(count) / digit_bits) };
    const size_t digits = left.digits(), whole_digits = left.exponent + 1;
    scratch<double> first_x(digits), first_count(digits);
    for (double* number : { first_x.data(), first_count.data() })
        std::fill(number + whole_digits, number + digits, 0);
    read_digits(reinterpret_cast<const word*>(mpz_limbs_read(count.get_mpz_t())),
                mpz_size(count.get_mpz_t()),
                whole_digits,
                first_count);
    read_digits(value, s.words(), whole_digits, first_x);
    // Half a unit keeps x clear of the boundaries, which are whole numbers.
    first_x[whole_digits] = base / 2;
    left.lead = first_count[0] + first_count[1] / base;
    fraction share(first_x, first_count, digits, digits);

    std::fill_n(pattern, s.words(), 0);
    estimate guess{ 0, 0 };
    for (run r{ s.n(), word(s.k()) }; r.c > 0; r = { r.c, r.i }) {
        if (guess.width < word(1) << 44) {
            // After a wrong guess the share leaves its range for good.
            const double part = share.value();
            if (!(std::abs(part - 0.5) < 1))
                return false;
            guess = { word(1) << 62, word(std::int64_t(std::max(part, 0.0) * 0x1p62)) };
        }
        word decided = 0;
        while (r.c > 0 && r.whole * r.c <= max_whole)
            decided = 2 * decided - guess.step(r, reciprocals[r.c]);
        add_decisions(pattern, r.c, decided);
        left.scale(r.kept, r.whole);
        share.transform(r.whole, -r.skipped, r.kept, left.digits());
    }
    return std::abs(share.value() - 0.5) < 0.25;
}

//! Goes up from carrier 0, where the share is 0. False if this target cannot.
bool rank_long(const selector& s,
               const mpz_class& count,
               const word* pattern,
               word* value)
{
    if (!has_exact_products)
        return false;
    const size_t most =
        magnitude{ 1, size_t(floor_log2(count) / digit_bits + 1) }.digits();
    const double zero[2] = {}, one[2] = { 1 };
    fraction share(zero, one, 2, most);
    magnitude left{ 1, 0 };
    word i = 0;
    for (int bottom = 0, top = 0, n = s.n(); bottom < n; bottom = top) {
        for (word whole = 1; top < n && whole * (top + 1) <= max_whole; whole *= ++top)
            i += test_bit(pattern, top);
        run r{ top, i };
        while (r.c > bottom)
            r.step(-word(test_bit(pattern, r.c - 1)));
        left.scale(r.whole, r.kept);
        share.transform(r.kept, r.skipped, r.whole, left.digits());
    }

    static thread_local mpz_class x, divisor;
    scratch<double> last_x(most), last_count(most);
    share.copy(most, last_x, last_count);
    write_digits(last_x, most, x);
    write_digits(last_count, most, divisor);
    x *= count;
    x <<= 1;
    x += divisor;
    x /= divisor <<= 1;
    to_words(x, value, s.words());
    return true;
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {
namespace {

HWY_EXPORT(unrank_long);
HWY_EXPORT(rank_long);

class long_selector : public ordered_selector
{
public:
    explicit long_selector(sptr exact)
        : ordered_selector(exact->n(), exact->k()), d_exact(std::move(exact)),
          d_count(binomial(n(), k())), d_reciprocals(reciprocals(n()))
    {
    }

    void unrank(const word* value, word* pattern) const override
    {
        if (!HWY_DYNAMIC_DISPATCH(unrank_long)(
                *this, d_count, d_reciprocals.data(), value, pattern))
            d_exact->unrank(value, pattern);
    }

    void rank(const word* pattern, word* value) const override
    {
        if (!HWY_DYNAMIC_DISPATCH(rank_long)(*this, d_count, pattern, value))
            d_exact->rank(pattern, value);
    }

private:
    sptr d_exact;
    mpz_class d_count;
    std::vector<word> d_reciprocals;
};

} // namespace

selector::sptr with_long_fractions(selector::sptr exact)
{
    return std::make_shared<long_selector>(std::move(exact));
}

} // namespace gr::ofdm_im
#endif
