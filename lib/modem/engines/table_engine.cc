// SPDX-License-Identifier: GPL-3.0-or-later
// Wraps an engine whose arrangements can be listed. That gives exact soft bits, and for
// small subblocks the fastest mapping and detection.

#include "index/selectors.h"
#include "modem/kernels/cells.h"
#include "modem/kernels/table_kernels.h"
#include "modem/search/codebook.h"

#include <mutex>

namespace gr::ofdm_im {

namespace {

//! Longer subblocks map as fast by the base engine's kernels as from a table.
constexpr int longest_tabled = 8;
//! Tables of all subblocks, and of all arrangements' places, that stay near the core.
constexpr int most_bits_for_subblocks = 10, most_index_bits_for_places = 9;
//! What one peek57() gives.
constexpr int most_bits_for_places = 57;

class table_engine : public engine
{
public:
    explicit table_engine(sptr base)
        : engine(base->n, base->index_bits, base->bits, base->modes),
          d_base(std::move(base)), d_few_rows(can_search_hard(*this))
    {
        // The base engine has a quicker kernel for points that are only signs.
        const bool only_signs = modes.size() == 1 && modes[0].sign_axes;
        if (n > longest_tabled)
            return;
        if (bits <= most_bits_for_subblocks)
            list_subblocks();
        else if (index_bits <= most_index_bits_for_places &&
                 bits <= most_bits_for_places && !only_signs)
            list_places();
    }

    void map(const uint8_t* bytes,
             size_t position,
             size_t count,
             gr_complex* out) const override
    {
        if (d_subblocks)
            copy_subblocks(subblocks(), n, bits, bytes, position, count, out);
        else if (!d_places.empty())
            place_points(bytes, position, count, out);
        else
            d_base->map(bytes, position, count, out);
    }

    void demap(const gr_complex* y,
               const gr_complex* h,
               size_t count,
               uint8_t* bytes,
               size_t position) const override
    {
        if (d_few_rows)
            search_hard(table(), y, h, count, bytes, position);
        else
            d_base->demap(y, h, count, bytes, position);
    }

    void decide(const gr_complex* y,
                const gr_complex* h,
                size_t count,
                gr_complex* out) const override
    {
        if (d_few_rows)
            engine::decide(y, h, count, out);
        else
            d_base->decide(y, h, count, out);
    }

    void llr(const gr_complex* y,
             const gr_complex* h,
             size_t count,
             float scale,
             float* out) const override
    {
        search_soft(table(), y, h, count, scale, out);
    }

    std::vector<cell> arrangement(word value) const override
    {
        return d_base->arrangement(value);
    }

private:
    //! Where a slot's point goes, and how it is found from the subblock's bits.
    struct place {
        const gr_complex* points;
        std::uint16_t carrier, shift;
        std::uint32_t mask;
    };

    void list_subblocks()
    {
        const point_list listed = list_codewords(
            n, bits, [&](const uint8_t* bytes, size_t count, gr_complex* out) {
                d_base->map(bytes, 0, count, out);
            });
        // Aligned, so that no row lies across two cache lines.
        d_subblocks = hwy::AllocateAligned<float>(2 * listed.size());
        std::copy(listed.begin(), listed.end(), subblocks());
    }

    void list_places()
    {
        for (word code = 0; code >> index_bits == 0; ++code) {
            int shift = index_bits;
            for (const cell& c : arrangement(reverse_bits(code, index_bits))) {
                const mode& m = modes[c.mode];
                d_places.push_back({ m.points.data(),
                                     std::uint16_t(c.carrier),
                                     std::uint16_t(shift),
                                     std::uint32_t(low_bits(m.bits)) });
                shift += m.bits;
            }
        }
    }

    void place_points(const uint8_t* bytes,
                      size_t position,
                      size_t count,
                      gr_complex* out) const
    {
        const size_t slots = d_places.size() >> index_bits, width = n, step = bits;
        const word index_mask = low_bits(index_bits);
        const place* const places = d_places.data();
        if (slots < width)
            std::memset(static_cast<void*>(out), 0, count * width * sizeof(gr_complex));
        for (; count > 0; --count, position += step, out += width) {
            const word code = peek57(bytes, position);
            const place* p = places + (code & index_mask) * slots;
            for (const place* end = p + slots; p < end; ++p)
                copy_point(p->points + (code >> p->shift & p->mask), out + p->carrier);
        }
    }

    gr_complex* subblocks() const
    {
        return reinterpret_cast<gr_complex*>(d_subblocks.get());
    }

    //! Made on first use, as a large one is needed for soft bits only.
    const arrangement_table& table() const
    {
        std::call_once(d_once, [&] { d_table.emplace(*d_base); });
        return *d_table;
    }

    sptr d_base;
    bool d_few_rows;
    hwy::AlignedFreeUniquePtr<float[]> d_subblocks; //!< the samples for each run of bits
    std::vector<place> d_places; //!< [index bits in stream order][slot]
    mutable std::once_flag d_once;
    mutable std::optional<arrangement_table> d_table;
};

} // namespace

engine::sptr with_tables(engine::sptr base)
{
    // A listed pattern is one word.
    if (base->index_bits == 0 || base->index_bits > max_table_bits || base->n > 64)
        return base;
    return std::make_shared<table_engine>(std::move(base));
}

} // namespace gr::ofdm_im
