// SPDX-License-Identifier: GPL-3.0-or-later
// The mapper and the demapper against the paper's method written plainly.

#include "measure.h"
#include "plain_mapper.h"
#include "support/simd.h"

#include <gnuradio/fft/fft.h>

namespace {

// Too many for a branch predictor to learn, in a buffer that stays in the level 2 cache.
constexpr size_t symbols = 1024;

void against_baseline(int n, double map_target, double demap_target, double over_fill)
{
    const scheme s = make_scheme(n, n / 2);
    plain_mapper plain(n, n / 2);
    const test_signal in(s, symbols);
    samples out(in.clean.size());
    std::vector<uint8_t> ours(in.bytes.size()), theirs(ours.size());
    gr::fft::fft_complex_rev fft(64);
    std::copy_n(in.clean.data(), 64, fft.get_inbuf());

    const std::vector<job> jobs = {
        [&] { std::fill(out.begin(), out.end(), 0); },
        [&] { s.map_packed(in.bytes.data(), 0, symbols, out.data()); },
        [&] { plain.map(in.bytes.data(), symbols, out.data()); },
        [&] { s.demap_packed(in.noisy.data(), nullptr, symbols, ours.data(), 0); },
        [&] { plain.demap(in.noisy.data(), symbols, theirs.data()); },
        [&] {
            for (size_t j = 0; j < symbols; ++j)
                fft.execute();
        },
    };
    const auto t = compare(jobs, symbols);
    check(out == in.clean && ours == in.bytes && theirs == in.bytes, "mapping");
    const long before = allocations();
    jobs[1]();
    jobs[3]();
    const long made = allocations() - before;

    const auto row = [&](const char* name, double time, double baseline, double target) {
        std::printf(
            "  %-5s n = %d %8.1f %9.1f %6.1fx", name, n, time, baseline, baseline / time);
        target ? std::printf("  %4.0fx %s\n", target, verdict(baseline / time >= target))
               : std::puts("");
    };
    row("map", t[1], t[2], map_target);
    row("demap", t[3], t[4], demap_target);
    std::printf(
        "    (plain fill %.1f, FFT of 64 %.1f, allocations in %zu symbols: %ld)\n",
        t[0],
        t[5],
        symbols,
        made);
    if (over_fill)
        std::printf("  map   over the fill: %.2fx, at most %.1fx %s\n",
                    t[1] / t[0],
                    over_fill,
                    verdict(t[1] / t[0] <= over_fill));
}

void small_subblocks()
{
    const scheme small = make_scheme(4, 2, "qpsk", 12), large = make_scheme(48, 24);
    const test_signal a(small, symbols), b(large, symbols);
    samples out(a.clean.size());
    std::vector<uint8_t> bytes(a.bytes.size());
    const auto t = compare(
        { [&] { small.map_packed(a.bytes.data(), 0, symbols, out.data()); },
          [&] { large.map_packed(b.bytes.data(), 0, symbols, out.data()); },
          [&] { small.demap_packed(a.noisy.data(), nullptr, symbols, bytes.data(), 0); },
          [&] {
              large.demap_packed(b.noisy.data(), nullptr, symbols, bytes.data(), 0);
          } },
        symbols);
    for (const int j : { 0, 2 })
        std::printf("  %-5s (4,2) QPSK x 12: %.1f, against %.1f for n = 48: %s\n",
                    j ? "demap" : "map",
                    t[j],
                    t[j + 1],
                    verdict(t[j] <= t[j + 1]));
}

} // namespace

int main()
{
    std::puts("Mapping, k = n/2, BPSK, packed bytes <-> complex64, 13 dB. ns a symbol.");
    for (const std::string& target : simd::targets()) {
        const bool wide = target == "AVX-512", judged = wide || target == "AVX2";
        if (!judged && target != simd::targets().front() && target != "AVX2 without PDEP")
            continue;
        simd::set_target(target);
        std::printf("%-18s ours  baseline   ratio  target\n", target.c_str());
        against_baseline(48, judged * (wide ? 25 : 10), judged * (wide ? 15 : 8), 0);
        against_baseline(62, 0, judged * 20, judged * (wide ? 1.7 : 2.4));
        small_subblocks();
    }
}
