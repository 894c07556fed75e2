// SPDX-License-Identifier: GPL-3.0-or-later
// The selectors for large subblocks against the plain GMP loop.

#include "index/binomial.h"
#include "measure.h"

#include <malloc.h>

#include <cmath>
#include <map>
#include <thread>

namespace {

//! The baseline: one mpz_mul_ui and one mpz_divexact_ui a carrier.
class gmp_loop
{
public:
    gmp_loop(int n, int k)
        : n(n), k(k), words(divide_up(n, 64)), first(binomial(n - 1, k))
    {
    }

    void unrank(const word* value, word* pattern)
    {
        from_words(value, words, x);
        std::fill_n(pattern, words, 0);
        walk([&](int c) {
            if (x < b)
                return false;
            x -= b;
            flip_bit(pattern, c);
            return true;
        });
    }

    void rank(const word* pattern, word* value)
    {
        x = 0;
        walk([&](int c) { return test_bit(pattern, c) && (x += b, true); });
        to_words(x, value, words);
    }

private:
    template <class IsOn>
    void walk(IsOn is_on)
    {
        b = first;
        for (int c = n - 1, i = k; i > 0; --c) {
            const int factor = is_on(c) ? i-- : c - i;
            mpz_mul_ui(b.get_mpz_t(), b.get_mpz_t(), factor);
            mpz_divexact_ui(b.get_mpz_t(), b.get_mpz_t(), std::max(c, 1));
        }
    }

    int n, k;
    size_t words;
    mpz_class first, x, b;
};

//! Nanoseconds a carrier: our unrank, the baseline's, our rank, the baseline's.
//! Then our unrank and our rank, called for one subblock at a time.
std::vector<double> time_linear(int n, int k, int rounds = 9)
{
    const auto linear = selector::make("linear", n, k);
    gmp_loop plain(n, k);
    const size_t words = linear->words(), count = std::max(1, 65536 / n);
    std::vector<word> values(count * words), ours(values), theirs(values), back(values),
        their_back(values);
    gmp_randclass random(gmp_randinit_mt);
    for (size_t s = 0; s < count; ++s)
        to_words(mpz_class(random.get_z_bits(linear->index_bits())),
                 &values[s * words],
                 words);

    const auto each =
        [&](auto call, const std::vector<word>& in, std::vector<word>& out) {
            for (size_t s = 0; s < count; ++s)
                (plain.*call)(&in[s * words], &out[s * words]);
        };
    const auto alone =
        [&](auto call, const std::vector<word>& in, std::vector<word>& out) {
            for (size_t s = 0; s < count; ++s)
                (*linear.*call)(&in[s * words], &out[s * words]);
        };
    const auto t =
        compare({ [&] { linear->unrank_batch(values.data(), ours.data(), count); },
                  [&] { each(&gmp_loop::unrank, values, theirs); },
                  [&] { linear->rank_batch(ours.data(), back.data(), count); },
                  [&] { each(&gmp_loop::rank, ours, their_back); },
                  [&] { alone(&selector::unrank, values, ours); },
                  [&] { alone(&selector::rank, ours, back); } },
                count * n,
                rounds);
    check(ours == theirs && back == values, "linear, one at a time");
    linear->unrank_batch(values.data(), ours.data(), count);
    linear->rank_batch(ours.data(), back.data(), count);
    check(ours == theirs && back == values && their_back == values, "linear");
    return t;
}

//! Nanoseconds a carrier for the whole map and the whole demap.
std::vector<double> time_arithmetic(int n)
{
    const scheme s = make_scheme(n, n / 2, "bpsk", 1, "arithmetic");
    const size_t symbols = std::max(8, 65536 / n);
    const test_signal in(s, symbols);
    samples out(in.clean.size());
    std::vector<uint8_t> bytes(in.bytes.size());
    const auto t = compare(
        { [&] { s.map_packed(in.bytes.data(), 0, symbols, out.data()); },
          [&] { s.demap_packed(in.noisy.data(), nullptr, symbols, bytes.data(), 0); } },
        symbols * n);
    s.demap_packed(out.data(), nullptr, symbols, bytes.data(), 0);
    check(bytes == in.bytes, "arithmetic");
    return t;
}

double heap_mb()
{
    const struct mallinfo2 heap = mallinfo2();
    return (heap.uordblks + heap.hblkhd) / 1e6;
}

void largest_scheme(const char* name)
{
    samples carriers(max_carriers);
    std::vector<uint8_t> bytes = random_bytes(max_carriers / 4);
    const double before = heap_mb();
    // A new thread has no work memory yet, so that is counted too.
    std::thread([&] {
        std::optional<scheme> s;
        const double time = seconds(
            [&] { s = make_scheme(max_carriers, max_carriers / 2, "bpsk", 1, name); });
        s->map_packed(bytes.data(), 0, 1, carriers.data());
        s->demap_packed(carriers.data(), nullptr, 1, bytes.data(), 0);
        const double mb = heap_mb() - before;
        std::printf(
            "  %-10s %.2f MB with its work memory, made in %.3f s (16 MB, 1 s: %s)\n",
            name,
            mb,
            time,
            verdict(mb < 16 && time < 1));
    }).join();
}

} // namespace

int main()
{
    std::puts("Selector \"linear\" against the plain GMP loop. ns a carrier. Target 3x, "
              "n = 128 to 4096.");
    std::puts(
        "      n      k   unrank baseline   ratio     rank baseline   ratio  one at "
        "a time");
    const auto row = [&](int n, int k, bool judged) {
        const auto t = time_linear(n, k, n > 4096 ? 3 : 9);
        std::printf("%7d%7d%9.2f%9.1f%7.1fx%9.2f%9.1f%7.1fx%8.1f%7.1f  %s\n",
                    n,
                    k,
                    t[0],
                    t[1],
                    t[1] / t[0],
                    t[2],
                    t[3],
                    t[3] / t[2],
                    t[4],
                    t[5],
                    judged ? verdict(t[1] >= 3 * t[0] && t[3] >= 3 * t[2]) : "");
        return t;
    };
    std::map<int, std::vector<double>> half_on;
    for (const int n : { 128, 256, 512, 1024, 2048, 4096, 16384, 65536 })
        half_on[n] = row(n, n / 2, n <= 4096);
    const double baseline_4096 = half_on[4096][1];
    for (const int k : { 4, 256, 1024 })
        row(65536, k, false);
    const double exponent =
        1 + std::log(half_on[65536][4] / half_on[1024][4]) / std::log(64);
    std::printf("Unranking one at a time grows as n^%.2f from 1024 to 65536\n", exponent);

    std::puts(
        "\nSelector \"arithmetic\", whole map and whole demap at 13 dB. ns a carrier.");
    const auto small = time_arithmetic(256), middle = time_arithmetic(4096),
               large = time_arithmetic(65536);
    for (const int j : { 0, 1 })
        std::printf(
            "  %-5s n = 4096: %.2f, %.1fx the baseline's unranking (25x: %s)\n"
            "        n = 65536: %.2f, %.2fx the %.2f of n = 256 (at most 1.5x: %s)\n",
            j ? "demap" : "map",
            middle[j],
            baseline_4096 / middle[j],
            verdict(baseline_4096 >= 25 * middle[j]),
            large[j],
            large[j] / small[j],
            small[j],
            verdict(large[j] <= 1.5 * small[j]));

    std::puts("\nA scheme at n = 65536.");
    largest_scheme("linear");
    largest_scheme("arithmetic");
}
