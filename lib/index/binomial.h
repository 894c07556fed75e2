// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Exact arithmetic on binomial coefficients.

#include "support/bits.h"

#include <gmpxx.h>

#include <algorithm>
#include <array>
#include <vector>

static_assert(sizeof(mp_limb_t) == 8, "a GMP limb must be a 64-bit word");

namespace gr::ofdm_im {

//! On macOS the two are different types.
inline mp_limb_t* as_limbs(word* words) { return reinterpret_cast<mp_limb_t*>(words); }
inline const mp_limb_t* as_limbs(const word* words)
{
    return reinterpret_cast<const mp_limb_t*>(words);
}

inline mpz_class binomial(int n, int k)
{
    mpz_class result;
    mpz_bin_uiui(result.get_mpz_t(), n, k);
    return result;
}

inline int floor_log2(const mpz_class& x)
{
    return int(mpz_sizeinbase(x.get_mpz_t(), 2)) - 1;
}

//! Tables up to this n are made once, as each size of shaped packet needs new selectors.
constexpr int tabled_n = 4096;

//! floor(log2(C(n,k) * numerator / denominator)), exactly. That must not be negative.
int binomial_bits(int n, int k, int numerator = 1, int denominator = 1);

inline void from_words(const word* value, size_t words, mpz_class& x)
{
    std::copy_n(value, words, mpz_limbs_write(x.get_mpz_t(), words));
    mpz_limbs_finish(x.get_mpz_t(), words);
}

inline void to_words(const mpz_class& x, word* value, size_t words)
{
    for (size_t w = 0; w < words; ++w)
        value[w] = mpz_getlimbn(x.get_mpz_t(), w);
}

inline void from_words(const word* value, size_t, word& x) { x = *value; }
inline void to_words(word x, word* value, size_t) { *value = x; }

//! Divides a multiple of a number by it with a multiplication and a shift.
struct exact_divisor {
    int shift = 0;
    word odd = 1;
    word inverse = 1; //!< of the odd part, modulo 2^64

    constexpr exact_divisor() = default;
    constexpr explicit exact_divisor(word divisor)
        : shift(__builtin_ctzll(divisor)), odd(divisor >> shift), inverse(3 * odd ^ 2)
    {
        // Newton's iteration doubles the five correct bits each time.
        for (int i = 0; i < 4; ++i)
            inverse *= 2 - odd * inverse;
    }
};

//! Entry c divides by c, for c from 1 to 64.
inline constexpr auto small_divisors = [] {
    std::array<exact_divisor, 65> table{};
    for (word c = 1; c < table.size(); ++c)
        table[c] = exact_divisor(c);
    return table;
}();

//! Entry c is just under 2^64 / c, so m * entry is the fraction m / c in 64 bits.
inline std::vector<word> reciprocals(int n)
{
    std::vector<word> table(n + 1);
    for (int c = 1; c <= n; ++c)
        table[c] = ~word(0) / c;
    return table;
}

} // namespace gr::ofdm_im
