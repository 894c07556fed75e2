// SPDX-License-Identifier: GPL-3.0-or-later
// Subblocks in which a selector picks k carriers: OFDM-IM and its dual-mode form.

#include "modem/kernels/cells.h"
#include "modem/search/pattern_detector.h"
#include "support/scratch.h"
#include "support/simd.h"

namespace gr::ofdm_im {
namespace {

int subblock_bits(const selector& patterns, const std::vector<mode>& modes)
{
    const int rest = modes.size() > 1 ? (patterns.n() - patterns.k()) * modes[1].bits : 0;
    return patterns.index_bits() + patterns.k() * modes[0].bits + rest;
}

class pattern_engine : public engine
{
public:
    pattern_engine(const selector::sptr& patterns, const std::vector<mode>& modes)
        : engine(patterns->n(),
                 patterns->index_bits(),
                 subblock_bits(*patterns, modes),
                 modes),
          d_selector(patterns), d_detector(patterns), d_shape{ n,
                                                               patterns->k(),
                                                               index_bits,
                                                               bits,
                                                               patterns->words() },
          d_grid(modes.size() == 1 && modes[0].grid_axes)
    {
    }

    void map(const uint8_t* bytes,
             size_t position,
             size_t count,
             gr_complex* out) const override
    {
        scratch<word> values(count * d_shape.words), patterns(count * d_shape.words);
        if (d_shape.k == n) {
            fill(count, patterns);
        } else {
            read_values(d_shape, bytes, position, count, values);
            d_selector->unrank_batch(values, patterns, count);
        }
        write_samples(d_shape, modes, patterns, bytes, position, count, out);
    }

    void demap(const gr_complex* y,
               const gr_complex* h,
               size_t count,
               uint8_t* bytes,
               size_t position) const override
    {
        scratch<word> values(count * d_shape.words);
        if (d_grid && simd::quick_deposit())
            detect_planes(y, h, count, [&](const word* patterns, rows<uint8_t> planes) {
                write_plane_bits(d_shape,
                                 modes[0].bits,
                                 rank(patterns, count, values),
                                 planes,
                                 bytes,
                                 position);
            });
        else
            detect_labels(
                y, h, count, [&](const word* patterns, rows<std::int32_t> labels) {
                    write_label_bits(d_shape,
                                     modes,
                                     rank(patterns, count, values),
                                     labels,
                                     bytes,
                                     position);
                });
    }

    void decide(const gr_complex* y,
                const gr_complex* h,
                size_t count,
                gr_complex* out) const override
    {
        if (d_grid && modes[0].sign_axes)
            detect_planes(y, h, count, [&](const word* patterns, rows<uint8_t> planes) {
                const sign_planes signs{ planes[0], planes[modes[0].bits - 1] };
                write_sign_samples(d_shape, modes[0], patterns, signs, count, out);
            });
        else
            detect_labels(
                y, h, count, [&](const word* patterns, rows<std::int32_t> labels) {
                    write_label_samples(d_shape, modes, patterns, labels, count, out);
                });
    }

    void llr(const gr_complex* y,
             const gr_complex* h,
             size_t count,
             float scale,
             float* out) const override
    {
        const size_t stride = row_length(count), first_bits = modes[0].bits;
        scratch<word> patterns(count * d_shape.words), values(count * d_shape.words);
        scratch<float> memory((modes.size() + first_bits + modes.back().bits) * stride);
        const rows<float> gains{ memory, stride }, margins{ gains[modes.size()], stride };
        for (size_t m = 0; m < modes.size(); ++m)
            score_margins(
                modes[m], y, h, count * n, gains[m], margins[m * first_bits], stride);
        detect(gains, count, patterns);
        write_soft_bits(
            d_shape, modes, rank(patterns, count, values), gains[0], margins, scale, out);
    }

    std::vector<cell> arrangement(word value) const override
    {
        word pattern;
        d_selector->unrank(&value, &pattern);
        std::vector<cell> cells;
        for (int m = 0; m < int(modes.size()); ++m) {
            next_in_mask next(&pattern, m);
            for (int j = 0; j < cells_of_mode(d_shape, m); ++j)
                cells.push_back({ int(next()), m });
        }
        return cells;
    }

private:
    //! Rows whose distance is no multiple of a page do not evict each other from the
    //! cache.
    size_t row_length(size_t count) const { return padded(count) + 16; }

    //! Takes the gains of each mode, and leaves the first mode's lead over the second.
    void detect(rows<float> gains, size_t count, word* patterns) const
    {
        if (d_shape.k == n)
            return fill(count, patterns);
        scratch<uint8_t> on(padded(count) / 8);
        mark_positive(gains[0], modes.size() > 1 ? gains[1] : nullptr, count * n, on);
        d_detector.detect(gains[0], on, count, patterns);
    }

    //! Calls use(patterns, labels).
    template <class Use>
    void
    detect_labels(const gr_complex* y, const gr_complex* h, size_t count, Use use) const
    {
        const size_t stride = row_length(count);
        scratch<word> patterns(count * d_shape.words);
        scratch<float> gain_memory(modes.size() * stride);
        scratch<std::int32_t> label_memory(modes.size() * stride);
        const rows<float> gains{ gain_memory, stride };
        const rows<std::int32_t> labels{ label_memory, stride };
        for (size_t m = 0; m < modes.size(); ++m)
            score_points(modes[m], y, h, count * n, gains[m], labels[m]);
        detect(gains, count, patterns);
        use(patterns, labels);
    }

    //! Calls use(patterns, planes).
    template <class Use>
    void
    detect_planes(const gr_complex* y, const gr_complex* h, size_t count, Use use) const
    {
        const size_t plane = row_length(count) / 8;
        scratch<word> patterns(count * d_shape.words);
        scratch<float> gains(padded(count));
        scratch<uint8_t> on((1 + modes[0].bits) * plane);
        const rows<uint8_t> planes{ on + plane, plane };
        score_planes(modes[0], y, h, count * n, gains, on, planes);
        if (d_shape.k == n)
            fill(count, patterns);
        else
            d_detector.detect(gains, on, count, patterns);
        use(patterns, planes);
    }

    //! The patterns of plain OFDM.
    void fill(size_t count, word* patterns) const
    {
        for (size_t s = 0; s < count; ++s)
            for (int first = 0; first < n; first += 64)
                *patterns++ = low_bits(n - first);
    }

    detected rank(const word* patterns, size_t count, word* values) const
    {
        if (index_bits > 0) {
            d_selector->rank_batch(patterns, values, count);
            reverse_words(values, count * d_shape.words);
        }
        return { count, patterns, values };
    }

    selector::sptr d_selector;
    pattern_detector d_detector;
    layout d_shape;
    bool d_grid; //!< one mode that is a grid, for which planes can replace labels
};

} // namespace

engine::sptr make_pattern_engine(selector::sptr patterns, std::vector<mode> modes)
{
    return std::make_shared<pattern_engine>(patterns, modes);
}

} // namespace gr::ofdm_im
