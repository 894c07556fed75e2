// SPDX-License-Identifier: GPL-3.0-or-later
// Subblocks in which a selector picks k carriers: OFDM-IM and its dual-mode form.

#include "modem/kernels.h"
#include "modem/pattern_detector.h"
#include "support/scratch.h"

#include <algorithm>
#include <cmath>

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
          d_signs(modes.size() == 1 && modes[0].sign_axes)
    {
    }

    void map(const uint8_t* bytes,
             size_t position,
             size_t count,
             gr_complex* out) const override
    {
        scratch<word> values(count * d_shape.words), patterns(count * d_shape.words);
        read_values(d_shape, bytes, position, count, values);
        d_selector->unrank_batch(values, patterns, count);
        if (d_signs)
            return write_sign_samples(
                d_shape, modes[0], bytes, position, patterns, count, out);
        std::fill_n(out, count * n, 0);
        for (size_t s = 0; s < count; ++s, out += n) {
            position += index_bits;
            for_each_cell(patterns + s * d_shape.words, [&](int c, int m) {
                out[c] =
                    modes[m].points[peek57(bytes, position) & low_bits(modes[m].bits)];
                position += modes[m].bits;
            });
        }
    }

    void demap(const gr_complex* y,
               const gr_complex* h,
               size_t count,
               uint8_t* bytes,
               size_t position) const override
    {
        if (d_signs)
            return demap_signs(y, h, count, bytes, position);
        const size_t stride = padded(count), words = d_shape.words;
        scratch<word> patterns(count * words), values(count * words);
        scratch<std::int32_t> labels(modes.size() * stride);
        detect_points(y, h, count, labels, patterns);
        rank_reversed(patterns, values, count);
        bit_writer out(bytes, position);
        for (size_t s = 0; s < count; ++s) {
            put_value(out, values + s * words, index_bits);
            for_each_cell(patterns + s * words, [&](int c, int m) {
                out.put(labels[m * stride + s * n + c], modes[m].bits);
            });
        }
    }

    void decide(const gr_complex* y,
                const gr_complex* h,
                size_t count,
                gr_complex* out) const override
    {
        const size_t stride = padded(count);
        scratch<word> patterns(count * d_shape.words);
        scratch<std::int32_t> labels(modes.size() * stride);
        detect_points(y, h, count, labels, patterns);
        std::fill_n(out, count * n, 0);
        for (size_t s = 0; s < count; ++s)
            for_each_cell(patterns + s * d_shape.words, [&](int c, int m) {
                out[s * n + c] = modes[m].points[labels[m * stride + s * n + c]];
            });
    }

    // Signs are the hard decision's. No bit is surer than the pattern, whose margin is
    // the cost of moving its weakest carrier to the best other one. Exact if k = n.
    void llr(const gr_complex* y,
             const gr_complex* h,
             size_t count,
             float scale,
             float* out) const override
    {
        const size_t stride = padded(count), words = d_shape.words;
        scratch<word> patterns(count * words), values(count * words);
        const size_t first_planes = modes[0].bits;
        scratch<float> gains(modes.size() * stride),
            margins((first_planes + modes.back().bits) * stride);
        for (size_t m = 0; m < modes.size(); ++m)
            score_margins(modes[m],
                          y,
                          h,
                          count * n,
                          gains + m * stride,
                          margins + m * first_planes * stride,
                          stride);
        detect_from_gains(gains, count, patterns);
        d_selector->rank_batch(patterns, values, count);

        for (size_t s = 0; s < count; ++s) {
            const float sure = pattern_margin(gains + s * n, patterns + s * words);
            const auto soft = [&](float margin) {
                return std::clamp(
                    std::clamp(margin, -sure, sure) * scale, -max_soft, max_soft);
            };
            for (int b = index_bits - 1; b >= 0; --b)
                *out++ = soft(test_bit(values + s * words, b) ? sure : -sure);
            for_each_cell(patterns + s * words, [&](int c, int m) {
                for (int b = 0; b < modes[m].bits; ++b)
                    *out++ = soft(margins[(m * first_planes + b) * stride + s * n + c]);
            });
        }
    }

    std::vector<cell> arrangement(word value) const override
    {
        word pattern;
        d_selector->unrank(&value, &pattern);
        std::vector<cell> cells;
        for_each_cell(&pattern, [&](int c, int m) { cells.push_back({ c, m }); });
        return cells;
    }

private:
    //! Calls visit(carrier, mode) in the order of the symbol bits.
    template <class Visit>
    void for_each_cell(const word* pattern, Visit visit) const
    {
        for_each_bit(pattern, d_shape.words, [&](int c) { visit(c, 0); });
        for (int first = 0; modes.size() > 1 && first < n; first += 64) {
            const word others = ~pattern[first / 64] & low_bits(n - first);
            for_each_bit(&others, 1, [&](int c) { visit(first + c, 1); });
        }
    }

    void detect(float* gains, const uint8_t* on, size_t count, word* patterns) const
    {
        scratch<std::uint32_t> doubtful(count);
        const size_t doubts =
            cut_patterns(d_shape, on, count, d_detector.limit(), patterns, doubtful);
        for (size_t j = 0; j < doubts; ++j)
            d_detector.settle(gains + size_t(doubtful[j]) * n,
                              patterns + doubtful[j] * d_shape.words);
    }

    //! Takes the gains of each mode, and leaves the first mode's lead over the second.
    void detect_from_gains(float* gains, size_t count, word* patterns) const
    {
        const size_t stride = padded(count);
        for (size_t c = 0; modes.size() > 1 && c < count * n; ++c)
            gains[c] -= gains[stride + c];
        scratch<uint8_t> on(stride / 8);
        mark_positive(gains, count * n, on);
        detect(gains, on, count, patterns);
    }

    void detect_points(const gr_complex* y,
                       const gr_complex* h,
                       size_t count,
                       std::int32_t* labels,
                       word* patterns) const
    {
        const size_t stride = padded(count);
        scratch<float> gains(modes.size() * stride);
        for (size_t m = 0; m < modes.size(); ++m)
            score_points(
                modes[m], y, h, count * n, gains + m * stride, labels + m * stride);
        detect_from_gains(gains, count, patterns);
    }

    void demap_signs(const gr_complex* y,
                     const gr_complex* h,
                     size_t count,
                     uint8_t* bytes,
                     size_t position) const
    {
        const size_t stride = padded(count);
        scratch<word> patterns(count * d_shape.words), values(count * d_shape.words);
        scratch<float> gains(stride);
        scratch<uint8_t> on(stride / 8), in_phase(stride / 8), quadrature(stride / 8);
        score_signs(modes[0], y, h, count * n, gains, on, in_phase, quadrature);
        detect(gains, on, count, patterns);
        rank_reversed(patterns, values, count);
        write_sign_bits(d_shape,
                        modes[0].sign_axes,
                        values,
                        patterns,
                        in_phase,
                        quadrature,
                        count,
                        bytes,
                        position);
    }

    void rank_reversed(const word* patterns, word* values, size_t count) const
    {
        if (index_bits == 0)
            return;
        d_selector->rank_batch(patterns, values, count);
        reverse_words(values, count * d_shape.words);
    }

    float pattern_margin(const float* gains, const word* pattern) const
    {
        if (index_bits == 0)
            return max_soft;
        float weakest_on = max_soft, strongest_off = -max_soft;
        for (int c = 0; c < n; ++c) {
            const bool on = test_bit(pattern, c);
            weakest_on = std::min(weakest_on, on ? gains[c] : max_soft);
            strongest_off = std::max(strongest_off, on ? -max_soft : gains[c]);
        }
        // Negative when a better pattern was illegal, which is as doubtful as a near tie.
        const float margin = weakest_on - strongest_off;
        return margin > 0 ? margin : -margin / 16;
    }

    selector::sptr d_selector;
    pattern_detector d_detector;
    layout d_shape;
    bool d_signs; //!< BPSK or QPSK alone, for which bit planes replace labels
};

} // namespace

engine::sptr make_pattern_engine(selector::sptr patterns, std::vector<mode> modes)
{
    return std::make_shared<pattern_engine>(patterns, modes);
}

} // namespace gr::ofdm_im
