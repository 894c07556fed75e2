// SPDX-License-Identifier: GPL-3.0-or-later
// The counts follow exp(-v a^2) for the levels a = 2 j + 1, which is q^(j (j + 1) / 2)
// for some q. All of it is in integers, and is part of docs/air-format.md.

#include "code/shaper.h"

#include "index/binomial.h"
#include "index/selectors.h"
#include "support/scratch.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::ofdm_im {
namespace {

constexpr int q_bits = 12;
constexpr int uniform = 1 << q_bits;

int exponent(int j) { return j * (j + 1) / 2; }

//! For q / 2^q_bits.
std::vector<int> exact_counts(int axes, int amplitudes, int q)
{
    std::vector<mpz_class> tails(amplitudes + 1);
    for (int j = amplitudes - 1; j >= 0; --j) {
        mpz_ui_pow_ui(tails[j].get_mpz_t(), q, exponent(j));
        tails[j] <<= q_bits * (exponent(amplitudes - 1) - exponent(j));
        tails[j] += tails[j + 1];
    }
    std::vector<int> counts(amplitudes);
    for (int j = 0, rest = axes; j < amplitudes; rest -= counts[j++])
        counts[j] = rest - mpz_class(tails[j + 1] * axes / tails[0]).get_si();
    return counts;
}

//! The same, and mostly in floats, which are far quicker.
std::vector<int> counts_for(int axes, int amplitudes, int q)
{
    scratch<double> weights(amplitudes);
    double all = 0, weight = 1, ratio = 1;
    for (int j = 0; j < amplitudes; ++j) {
        all += weights[j] = weight;
        weight *= ratio *= double(q) / uniform;
    }
    std::vector<int> counts(amplitudes);
    double tail = 0;
    for (int j = amplitudes - 1, above = 0; j >= 0; above += counts[j--]) {
        tail += weights[j];
        const double share = j ? tail * axes / all : axes;
        // Rounding could put it on the wrong side of a whole number. Equal weights have
        // no rounding.
        if (j > 0 && q != uniform && share > 0.5 &&
            std::abs(share - std::round(share)) < 1e-8)
            return exact_counts(axes, amplitudes, q);
        counts[j] = int(share) - above;
    }
    return counts;
}

//! What the "arithmetic" selectors would carry.
int bits_of(int axes, const std::vector<int>& counts)
{
    int bits = 0;
    for (const int count : counts) {
        bits += arithmetic_bits(axes, count);
        axes -= count;
    }
    return bits;
}

} // namespace

int shaper::capacity(int axes, int amplitudes)
{
    return bits_of(axes, counts_for(axes, amplitudes, uniform));
}

shaper::shaper(int axes, int amplitudes, int bits) : d_axes(axes)
{
    int q = uniform;
    for (int step = uniform / 2; step > 0; step /= 2)
        if (bits_of(axes, counts_for(axes, amplitudes, q - step)) >= bits)
            q -= step;
    d_counts = counts_for(axes, amplitudes, q);
    for (int j = 0; j < amplitudes; axes -= d_counts[j++])
        if (d_counts[j] > 0) {
            const selector::sptr choose = selector::make("arithmetic", axes, d_counts[j]);
            d_stages.push_back(
                { uint8_t(j), choose, std::min(bits, choose->index_bits()) });
            bits -= d_stages.back().bits;
        }
}

void shaper::shape(const uint8_t* bits, uint8_t* amplitudes) const
{
    const size_t words = divide_up(d_axes, 64);
    scratch<word> value(words), pattern(words);
    scratch<int> open(d_axes);
    std::iota(open.data(), open + d_axes, 0);
    for (const stage& s : d_stages) {
        std::fill_n(value.data(), words, 0);
        pack_bits(bits, s.bits, reinterpret_cast<uint8_t*>(value.data()));
        bits += s.bits;
        s.choose->unrank(value, pattern);
        for (int j = 0, left = 0, n = s.choose->n(); j < n; ++j) {
            amplitudes[open[j]] = s.amplitude;
            open[left] = open[j];
            left += !test_bit(pattern, j);
        }
    }
}

bool shaper::unshape(const uint8_t* amplitudes, uint8_t* bits) const
{
    const size_t words = divide_up(d_axes, 64);
    scratch<word> value(words), pattern(words);
    scratch<uint8_t> open(d_axes), chosen(d_axes);
    std::copy_n(amplitudes, d_axes, open.data());
    for (const stage& s : d_stages) {
        const int n = s.choose->n();
        const uint8_t amplitude = s.amplitude, *const flags = chosen;
        std::transform(open.data(), open + n, chosen.data(), [=](uint8_t a) {
            return a == amplitude;
        });
        uint8_t* rest = open;
        for (int j = 0; j < n; ++j) {
            *rest = open[j];
            rest += 1 - flags[j];
        }
        if (rest - open != n - s.choose->k())
            return false;
        std::fill_n(pattern.data(), words, 0);
        pack_bits(chosen, n, reinterpret_cast<uint8_t*>(pattern.data()));
        s.choose->rank(pattern, value);
        for (size_t w = s.bits / 64; w < s.choose->words(); ++w)
            if (value[w] & ~low_bits(std::max<int>(0, s.bits - 64 * w)))
                return false;
        unpack_bits(reinterpret_cast<const uint8_t*>(value.data()), s.bits, bits);
        bits += s.bits;
    }
    return true;
}

} // namespace gr::ofdm_im
