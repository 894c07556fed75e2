// SPDX-License-Identifier: GPL-3.0-or-later
// The counts follow exp(-v a^2) for the levels a = 2 j + 1, which is q^(j (j + 1) / 2)
// for some q. All of it is in integers, and is part of docs/air-format.md.

#include "code/shaping/shaper.h"

#include "code/parts/axis_kernels.h"
#include "code/shaping/shaper_kernels.h"
#include "index/arithmetic.h"
#include "index/binomial.h"
#include "index/selectors.h"
#include "support/scratch.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::ofdm_im {
namespace {

constexpr int q_bits = 12;
constexpr int uniform = 1 << q_bits;

//! Of each amplitude, and 0 beyond the last. A search makes too many to allocate each.
using count_list = std::array<int, 1 << (qam_axis::max_bits - 1)>;

int exponent(int j) { return j * (j + 1) / 2; }

//! For q / 2^q_bits.
count_list exact_counts(int axes, int amplitudes, int q)
{
    std::vector<mpz_class> tails(amplitudes + 1);
    for (int j = amplitudes - 1; j >= 0; --j) {
        mpz_ui_pow_ui(tails[j].get_mpz_t(), q, exponent(j));
        tails[j] <<= q_bits * (exponent(amplitudes - 1) - exponent(j));
        tails[j] += tails[j + 1];
    }
    count_list counts{};
    for (int j = 0, rest = axes; j < amplitudes; rest -= counts[j++])
        counts[j] = rest - mpz_class(tails[j + 1] * axes / tails[0]).get_si();
    return counts;
}

//! The same, and mostly in floats, which are far quicker.
count_list counts_for(int axes, int amplitudes, int q)
{
    double weights[count_list().size()];
    double all = 0, weight = 1, ratio = 1;
    for (int j = 0; j < amplitudes; ++j) {
        all += weights[j] = weight;
        weight *= ratio *= double(q) / uniform;
    }
    count_list counts{};
    double tail = 0;
    for (int j = amplitudes - 1, above = 0; j >= 0; above += counts[j--]) {
        tail += weights[j];
        const double share = j ? tail * axes / all : axes;
        // Rounding could put it on the wrong side of a whole number. Equal weights have
        // no rounding.
        if (j > 0 && q != uniform && share > 0.5 &&
            std::abs(share - int(share + 0.5)) < 1e-8)
            return exact_counts(axes, amplitudes, q);
        counts[j] = int(share) - above;
    }
    return counts;
}

//! What the "arithmetic" selectors would carry.
int bits_of(int axes, const count_list& counts)
{
    int bits = 0;
    for (const int count : counts) {
        bits += arithmetic_bits(axes, count);
        axes -= count;
    }
    return bits;
}

void open_all(int axes, word* open)
{
    for (int first = 0; first < axes; first += 64)
        *open++ = low_bits(axes - first);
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
    const count_list counts = counts_for(axes, amplitudes, q);
    d_counts.assign(counts.begin(), counts.begin() + amplitudes);
    d_stages.reserve(amplitudes);
    for (int j = 0; j < amplitudes; axes -= d_counts[j++])
        if (d_counts[j] > 0) {
            const selector::sptr choose = make_arithmetic(axes, d_counts[j]);
            d_stages.push_back(
                { uint8_t(j), choose, std::min(bits, choose->index_bits()) });
            bits -= d_stages.back().bits;
        }
}

void shaper::shape(const uint8_t* bits, uint8_t* amplitudes) const
{
    const size_t words = divide_up(d_axes, 64);
    scratch<word> value(words), pattern(words), open(words);
    open_all(d_axes, open);
    for (const stage& s : d_stages) {
        std::fill_n(value.data(), words, 0);
        pack_bits(bits, s.bits, reinterpret_cast<uint8_t*>(value.data()));
        bits += s.bits;
        s.choose->unrank(value, pattern);
        place_pattern(pattern, d_axes, s.amplitude, open, amplitudes);
    }
}

bool shaper::unshape(const uint8_t* amplitudes, uint8_t* bits) const
{
    const size_t words = divide_up(d_axes, 64), stages = d_stages.size();
    scratch<word> values(stages * words), patterns(stages * words), open(words);
    scratch<arithmetic_ranking> rankings(stages);
    open_all(d_axes, open);
    size_t right = 0;
    for (; right < stages; ++right) {
        const stage& s = d_stages[right];
        word* const pattern = patterns + right * words;
        if (find_pattern(amplitudes, d_axes, s.amplitude, open, pattern) != s.choose->k())
            break;
        rankings[right] = { s.choose.get(), pattern, values + right * words };
    }
    rank_arithmetic(rankings, right);

    for (size_t j = 0; j < right; ++j) {
        const stage& s = d_stages[j];
        const word* value = rankings[j].value;
        for (size_t w = s.bits / 64; w < s.choose->words(); ++w)
            if (value[w] & ~low_bits(std::max<int>(0, s.bits - 64 * w)))
                return false;
        unpack_bits(reinterpret_cast<const uint8_t*>(value), s.bits, bits);
        bits += s.bits;
    }
    return right == stages;
}

} // namespace gr::ofdm_im
