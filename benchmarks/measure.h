// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/scheme.h>

#include <volk/volk_alloc.hh>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <random>

using namespace gr::ofdm_im;
using std::size_t;
using std::uint64_t;
using std::uint8_t;
using samples = volk::vector<gr_complex>;
using job = std::function<void()>;

long allocations();

inline double seconds(const job& work)
{
    const auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
        .count();
}

//! The median time of each job in nanoseconds, over \p items. The jobs take turns, so a
//! change in the machine's speed hits them all.
inline std::vector<double>
compare(const std::vector<job>& jobs, double items, int rounds = 15)
{
    std::vector<std::vector<double>> times(jobs.size());
    for (int round = 0; round < rounds; ++round)
        for (size_t j = 0; j < jobs.size(); ++j) {
            const int repeats = 1 + 0.004 / seconds(jobs[j]);
            const double total = seconds([&] {
                for (int r = 0; r < repeats; ++r)
                    jobs[j]();
            });
            times[j].push_back(1e9 * total / repeats / items);
        }
    std::vector<double> medians;
    for (auto& t : times) {
        std::sort(t.begin(), t.end());
        medians.push_back(t[t.size() / 2]);
    }
    return medians;
}

inline const char* verdict(bool met) { return met ? "met" : "MISSED"; }

//! A time means nothing if the result is wrong.
inline void check(bool holds, const char* what)
{
    if (!holds) {
        std::fprintf(stderr, "wrong result: %s\n", what);
        std::exit(1);
    }
}

inline scheme make_scheme(int n,
                          int k,
                          const char* points = "bpsk",
                          int subblocks = 1,
                          const char* selector_name = "linear")
{
    return scheme({ n,
                    k,
                    scheme::points(points),
                    subblocks,
                    false,
                    selector::make(selector_name, n, k),
                    true });
}

inline std::vector<uint8_t> random_bytes(size_t count)
{
    std::mt19937 random(1);
    std::vector<uint8_t> bytes(count);
    std::generate(bytes.begin(), bytes.end(), random);
    return bytes;
}

inline void add_noise(samples& y, double snr_db, unsigned seed = 2)
{
    std::mt19937 random(seed);
    std::normal_distribution<float> noise(0, std::sqrt(std::pow(10, -snr_db / 10) / 2));
    for (gr_complex& sample : y)
        sample += gr_complex{ noise(random), noise(random) };
}

//! Random symbols of a scheme: as bytes, as carriers, and as carriers with noise.
struct test_signal {
    test_signal(const scheme& s, size_t symbols, double snr_db = 13)
        : bytes(random_bytes(symbols * s.bits_per_symbol() / 8)),
          clean(symbols * s.carriers())
    {
        s.map_packed(bytes.data(), 0, symbols, clean.data());
        noisy = clean;
        add_noise(noisy, snr_db);
    }

    std::vector<uint8_t> bytes;
    samples clean, noisy;
};
