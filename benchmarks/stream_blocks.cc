// SPDX-License-Identifier: GPL-3.0-or-later
// mapper_bc and demapper_cb against the stock blocks for plain BPSK, in a flowgraph.

#include "measure.h"

#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/blocks/repack_bits_bb.h>
#include <gnuradio/digital/chunks_to_symbols.h>
#include <gnuradio/digital/constellation_decoder_cb.h>
#include <gnuradio/ofdm_im/demapper_cb.h>
#include <gnuradio/ofdm_im/mapper_bc.h>
#include <gnuradio/top_block.h>

#include <cstring>

namespace {

constexpr size_t carriers = 48 * (1 << 21);
constexpr long buffer_items = 1 << 17;

//! Repeats some items. The stock vector source is slower than the blocks under test.
class loop_source : public gr::sync_block
{
public:
    template <class Items>
    loop_source(const Items& items, size_t total)
        : sync_block("loop_source",
                     gr::io_signature::make(0, 0, 0),
                     gr::io_signature::make(1, 1, sizeof(items[0]))),
          d_items(reinterpret_cast<const char*>(items.data())), d_size(sizeof(items[0])),
          d_count(items.size()), d_total(total)
    {
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        const size_t done = nitems_written(0), at = done % d_count;
        const size_t count = std::min({ size_t(room), d_count - at, d_total - done });
        std::memcpy(outputs[0], d_items + at * d_size, count * d_size);
        return count ? int(count) : WORK_DONE;
    }

private:
    const char* d_items;
    size_t d_size, d_count, d_total;
};

template <class Items>
void run(const Items& items, size_t total, std::vector<gr::block_sptr> chain)
{
    const auto top = gr::make_top_block("benchmark");
    chain.insert(chain.begin(), gnuradio::make_block_sptr<loop_source>(items, total));
    chain.push_back(gr::blocks::null_sink::make(
        chain.back()->output_signature()->sizeof_stream_item(0)));
    for (size_t j = 0; j + 1 < chain.size(); ++j) {
        chain[j]->set_min_output_buffer(0, buffer_items);
        top->connect(chain[j], 0, chain[j + 1], 0);
    }
    top->run();
}

} // namespace

int main()
{
    using gr::blocks::repack_bits_bb;
    const scheme s = make_scheme(48, 24);
    const test_signal im(s, 2048), plain(make_scheme(48, 48), 2048);
    const auto bpsk = gr::digital::constellation_bpsk::make();
    const auto t =
        compare({ [&] {
                     run(im.bytes,
                         carriers / 48 * s.bits_per_symbol() / 8,
                         { mapper_bc::make(s) });
                 },
                  [&] {
                      run(plain.bytes,
                          carriers / 8,
                          { repack_bits_bb::make(8, 1),
                            gr::digital::chunks_to_symbols_bc::make(bpsk->points()) });
                  },
                  [&] { run(im.noisy, carriers, { demapper_cb::make(s) }); },
                  [&] {
                      run(plain.noisy,
                          carriers,
                          { gr::digital::constellation_decoder_cb::make(bpsk),
                            repack_bits_bb::make(1, 8) });
                  } },
                carriers,
                3);

    std::printf(
        "Blocks, n = 48, k = 24, BPSK, buffers of %ld items. M carriers a second.\n",
        buffer_items);
    for (const int j : { 0, 2 })
        std::printf("  %-12s %6.0f, stock %4.0f: %.1fx (3x: %s)\n",
                    j ? "demapper_cb" : "mapper_bc",
                    1e3 / t[j],
                    1e3 / t[j + 1],
                    t[j + 1] / t[j],
                    verdict(t[j + 1] >= 3 * t[j]));
}
