// SPDX-License-Identifier: GPL-3.0-or-later
// The counts follow exp(-v a^2) for the levels a = 2 j + 1, which is q^(j (j + 1) / 2)
// for some q. All of it is in integers, and is part of docs/air-format.md.

#include "code/shaping/shaper.h"

#include "code/parts/axis_kernels.h"
#include "code/shaping/shaper_kernels.h"
#include "index/arithmetic.h"
#include "index/binomial.h"
#include "index/selectors.h"
#include "modem/kernels/kernels.h"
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

//! Whether a value of that selector has no more than so many bits.
bool fits(const word* value, const selector& s, int bits)
{
    for (size_t w = bits / 64; w < s.words(); ++w)
        if (value[w] & ~low_bits(std::max<int>(0, bits - 64 * w)))
            return false;
    return true;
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

//! A value and a pattern for each stage of each run.
class shaper::workspace
{
public:
    workspace(const run* runs, size_t count)
        : d_words(words_for(runs, count)), d_memory(2 * count * most_stages * d_words),
          d_jobs(count * most_stages), d_open(d_words)
    {
    }

    word* value(size_t run, size_t stage) const
    {
        return d_memory + 2 * (run * most_stages + stage) * d_words;
    }
    word* pattern(size_t run, size_t stage) const { return value(run, stage) + d_words; }

    //! A mask of so many axes, all open.
    word* open_all(int axes) const
    {
        for (int first = 0; first < axes; first += 64)
            d_open[first / 64] = low_bits(axes - first);
        return d_open;
    }

    void add(const arithmetic_job& job) { d_jobs[d_count++] = job; }
    void run_all(void (*call)(arithmetic_job*, size_t)) { call(d_jobs, d_count); }

private:
    static constexpr size_t most_stages = count_list().size();

    //! With room for the kernels to run over.
    static size_t words_for(const run* runs, size_t count)
    {
        int axes = 0;
        for (size_t r = 0; r < count; ++r)
            axes = std::max(axes, runs[r].by->d_axes);
        return divide_up(axes, 64) + 2;
    }

    const size_t d_words;
    scratch<word> d_memory;
    scratch<arithmetic_job> d_jobs;
    scratch<word> d_open;
    size_t d_count = 0;
};

void shaper::shape(const run* runs, size_t count)
{
    workspace work(runs, count);
    for (size_t r = 0; r < count; ++r) {
        const uint8_t* bits = runs[r].bits;
        size_t j = 0;
        for (const stage& s : runs[r].by->d_stages) {
            word* const value = work.value(r, j);
            std::fill_n(value, s.choose->words(), 0);
            pack_many_bits(bits, s.bits, reinterpret_cast<uint8_t*>(value));
            bits += s.bits;
            work.add({ s.choose.get(), value, work.pattern(r, j++) });
        }
    }
    work.run_all(unrank_arithmetic);
    for (size_t r = 0; r < count; ++r) {
        const int axes = runs[r].by->d_axes;
        word* const open = work.open_all(axes);
        size_t j = 0;
        for (const stage& s : runs[r].by->d_stages)
            place_pattern(
                work.pattern(r, j++), axes, s.amplitude, open, runs[r].amplitudes);
    }
}

bool shaper::unshape(const run* runs, size_t count)
{
    workspace work(runs, count);
    scratch<size_t> right(count); // the stages, from the first, that have their count
    for (size_t r = 0; r < count; ++r) {
        const int axes = runs[r].by->d_axes;
        word* const open = work.open_all(axes);
        right[r] = 0;
        for (const stage& s : runs[r].by->d_stages) {
            word* const pattern = work.pattern(r, right[r]);
            if (find_pattern(runs[r].amplitudes, axes, s.amplitude, open, pattern) !=
                s.choose->k())
                break;
            work.add({ s.choose.get(), pattern, work.value(r, right[r]++) });
        }
    }
    work.run_all(rank_arithmetic);

    bool legal = true;
    for (size_t r = 0; r < count; ++r) {
        const std::vector<stage>& stages = runs[r].by->d_stages;
        uint8_t* bits = runs[r].bits;
        size_t j = 0;
        for (; j < right[r] && fits(work.value(r, j), *stages[j].choose, stages[j].bits);
             bits += stages[j++].bits)
            unpack_many_bits(
                reinterpret_cast<uint8_t*>(work.value(r, j)), stages[j].bits, bits);
        legal &= j == stages.size();
    }
    return legal;
}

} // namespace gr::ofdm_im
