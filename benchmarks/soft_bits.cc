// SPDX-License-Identifier: GPL-3.0-or-later
// The cost of soft bits against hard decisions.

#include "measure.h"

int main()
{
    constexpr size_t symbols = 512;
    const scheme s = make_scheme(4, 2, "qpsk", 12);
    const test_signal in(s, symbols);
    samples channel(in.clean.size()), faded(in.clean.size());
    add_noise(channel, 0, 3);
    std::transform(in.clean.begin(),
                   in.clean.end(),
                   channel.begin(),
                   faded.begin(),
                   std::multiplies<>());
    add_noise(faded, 13);
    std::vector<uint8_t> bits(symbols * s.bits_per_symbol());
    volk::vector<float> soft(bits.size());

    std::puts("Soft bits, (4,2) QPSK x 12, 13 dB. ns a symbol. Target: at most 4x hard "
              "decisions.");
    for (const gr_complex* h : { static_cast<gr_complex*>(nullptr), channel.data() }) {
        const gr_complex* y = h ? faded.data() : in.noisy.data();
        const auto t = compare({ [&] { s.demap_packed(y, h, symbols, bits.data(), 0); },
                                 [&] { s.demap(y, h, symbols, bits.data()); },
                                 [&] { s.llr(y, h, symbols, 0.05f, soft.data()); } },
                               symbols);
        for (size_t j = 0; j < bits.size(); ++j)
            check(bits[j] == (soft[j] > 0), "soft bits");
        std::printf(
            "  %-8s soft %.1f, hard %.1f: %.1fx, hard and packed %.1f: %.1fx (%s)\n",
            h ? "Rayleigh" : "AWGN",
            t[2],
            t[1],
            t[2] / t[1],
            t[0],
            t[2] / t[0],
            verdict(t[2] <= 4 * std::min(t[0], t[1])));
    }
}
