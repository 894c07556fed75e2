// SPDX-License-Identifier: GPL-3.0-or-later
// An index selector of your own, in C++: one active carrier in each group of four.

#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/ofdm_im/demapper_cb.h>
#include <gnuradio/ofdm_im/mapper_bc.h>
#include <gnuradio/top_block.h>

#include <iostream>

namespace im = gr::ofdm_im;

//! Up to 64 carriers, so a value and a pattern are one word each.
class one_in_four : public im::selector
{
public:
    explicit one_in_four(int groups) : selector(4 * groups, groups, 2 * groups) {}

    void unrank(const word* value, word* pattern) const override
    {
        *pattern = 0;
        for (int group = 0; group < k(); ++group)
            *pattern |= word(1) << (4 * group + (*value >> 2 * group & 3));
    }

    // Noise can give any k carriers, so this takes patterns that unrank() never makes.
    void rank(const word* pattern, word* value) const override
    {
        *value = 0;
        for (int carrier = 0; carrier < n(); ++carrier)
            if (*pattern >> carrier & 1)
                *value |= word(carrier % 4) << carrier / 4 * 2;
    }
};

int main()
{
    im::scheme::config settings;
    settings.n = 48;
    settings.constellation = im::scheme::points("qpsk");
    settings.selector = std::make_shared<one_in_four>(12);
    const im::scheme scheme(settings);

    const std::string message = "Through a selector of my own.\n";
    const auto source =
        gr::blocks::vector_source_b::make({ message.begin(), message.end() });
    const auto mapper = im::mapper_bc::make(scheme);
    const auto demapper = im::demapper_cb::make(scheme);
    const auto sink = gr::blocks::vector_sink_b::make();
    const auto top = gr::make_top_block("own_selector");
    top->connect(source, 0, mapper, 0);
    top->connect(mapper, 0, demapper, 0);
    top->connect(demapper, 0, sink, 0);
    top->run();

    const auto received = sink->data();
    std::cout << scheme.bits_per_symbol()
              << " bits a symbol: " << std::string(received.begin(), received.end());
}
