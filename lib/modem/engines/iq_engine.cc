// SPDX-License-Identifier: GPL-3.0-or-later
// I and Q each carry a subblock of real points. Turned by the channel's phase, the two
// axes of a carrier are independent, so another engine detects them as two subblocks.

#include "modem/kernels/axes.h"
#include "modem/search/codebook.h"
#include "modem/kernels/kernels.h"
#include "modem/search/pattern_detector.h"
#include "modem/kernels/table_kernels.h"
#include "support/scratch.h"
#include "support/simd.h"

#include <algorithm>
#include <optional>

namespace gr::ofdm_im {
namespace {

class iq_engine : public engine
{
public:
    iq_engine(sptr half, const selector::sptr& patterns)
        : engine(half->n, 2 * half->index_bits, 2 * half->bits, half->modes),
          d_half(std::move(half)), d_selector(patterns), d_shape{
              n, patterns->k(), d_half->index_bits, d_half->bits, patterns->words()
          }
    {
        if (n > 8 && d_shape.k < n && modes[0].sign_axes)
            d_detector.emplace(patterns);
        if (d_shape.index_bits > 0 && can_search_hard(*d_half) &&
            bits <= hard_search_limits::bits)
            d_table.emplace(*d_half);
        if (n <= 8 && bits <= 12)
            d_listed = list_codewords(
                n, bits, [&](const uint8_t* bytes, size_t count, gr_complex* out) {
                    map_pairs(bytes, 0, count, out);
                });
    }

    void map(const uint8_t* bytes,
             size_t position,
             size_t count,
             gr_complex* out) const override
    {
        if (d_listed.empty())
            map_pairs(bytes, position, count, out);
        else
            copy_subblocks(d_listed.data(), n, bits, bytes, position, count, out);
    }

    void demap(const gr_complex* y,
               const gr_complex* h,
               size_t count,
               uint8_t* bytes,
               size_t position) const override
    {
        if (d_table)
            return search_hard(*d_table, y, h, count, bytes, position, true);
        if (d_detector && simd::quick_deposit())
            return demap_signs(y, h, count, bytes, position);
        split(y, h, count, [&](auto samples, auto gains, size_t s, size_t here) {
            d_half->demap(samples, gains, 2 * here, bytes, position + s * bits);
        });
    }

    void demap_simply(const simple_detector& how,
                      const gr_complex* y,
                      const gr_complex* h,
                      size_t count,
                      uint8_t* bytes,
                      size_t position) const override
    {
        split(y, h, count, [&](auto samples, auto gains, size_t s, size_t here) {
            d_half->demap_simply(
                how, samples, gains, 2 * here, bytes, position + s * bits);
        });
    }

    void llr(const gr_complex* y,
             const gr_complex* h,
             size_t count,
             float scale,
             float* out) const override
    {
        split(y, h, count, [&](auto samples, auto gains, size_t s, size_t here) {
            d_half->llr(samples, gains, 2 * here, scale, out + s * bits);
        });
    }

    void decide(const gr_complex* y,
                const gr_complex* h,
                size_t count,
                gr_complex* out) const override
    {
        scratch<gr_complex> halves(2 * d_run * n);
        split(y, h, count, [&](auto samples, auto gains, size_t, size_t here) {
            d_half->decide(samples, gains, 2 * here, halves);
            for (const gr_complex* half = halves; here > 0; --here, half += 2 * n)
                for (int c = 0; c < n; ++c)
                    *out++ = { half[c].real(), half[n + c].real() };
        });
    }

private:
    void
    map_pairs(const uint8_t* bytes, size_t position, size_t count, gr_complex* out) const
    {
        scratch<word> values(2 * count * d_shape.words),
            patterns(2 * count * d_shape.words);
        read_values(d_shape, bytes, position, 2 * count, values);
        d_selector->unrank_batch(values, patterns, 2 * count);
        write_axis_samples(d_shape, modes[0], patterns, bytes, position, count, out);
    }

    //! Large BPSK halves share one pass over the samples, with bit planes for each axis.
    void demap_signs(const gr_complex* y,
                     const gr_complex* h,
                     size_t count,
                     uint8_t* bytes,
                     size_t position) const
    {
        const size_t stride = padded(count) + 16, words = count * d_shape.words;
        scratch<word> patterns(2 * words), values(2 * words);
        scratch<float> gain_memory(2 * stride);
        scratch<uint8_t> plane_memory(4 * stride / 8);
        const rows<float> gains{ gain_memory, stride };
        const rows<uint8_t> planes{ plane_memory, stride / 8 };
        const sign_planes signs{ planes[2], planes[3] };
        score_axes(modes[0], y, h, count * n, gains, planes, signs);
        for (const int axis : { 0, 1 })
            d_detector->detect(gains[axis], planes[axis], count, patterns + axis * words);
        d_selector->rank_batch(patterns, values, 2 * count);
        reverse_words(values, 2 * words);
        write_axis_bits(d_shape, { 2 * count, patterns, values }, signs, bytes, position);
    }

    //! Calls detect(samples, gains, first subblock, subblocks) with runs of halves.
    template <class Detect>
    void
    split(const gr_complex* y, const gr_complex* h, size_t count, Detect detect) const
    {
        scratch<gr_complex> samples(2 * d_run * n), gains(h ? 2 * d_run * n : 0);
        for (size_t s = 0; s < count; s += d_run) {
            const size_t here = std::min(d_run, count - s);
            split_axes(y + s * n, h ? h + s * n : nullptr, n, here, samples, gains);
            detect(samples.data(), h ? gains.data() : nullptr, s, here);
        }
    }

    sptr d_half;
    selector::sptr d_selector;
    layout d_shape; //!< of a half
    //! Subblocks whose halves stay in the first cache, and fill the selector's lanes.
    const size_t d_run = std::max(8, 1024 / n / 8 * 8);
    std::optional<pattern_detector> d_detector; //!< for demap_signs()
    std::optional<arrangement_table> d_table;   //!< of a half with few patterns
    point_list d_listed; //!< the samples for each run of bits, if they are few
};

} // namespace

engine::sptr make_iq_engine(engine::sptr half, selector::sptr patterns)
{
    return std::make_shared<iq_engine>(std::move(half), patterns);
}

} // namespace gr::ofdm_im
