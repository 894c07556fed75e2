// SPDX-License-Identifier: GPL-3.0-or-later
// The "greedy" and "llr" detectors. They keep the k carriers of highest score whether or
// not that pattern is legal, and then decide the points on those.

#include "modem/kernels/best_carriers.h"
#include "modem/kernels/kernels.h"
#include "support/scratch.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/search/simple_detectors.cc"
#include <hwy/foreach_target.h>
#include "modem/kernels/score-inl.h"
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

//! noise_var ln(sum of exp(gain / noise_var)) over a mode's points.
HWY_INLINE floats total_gain(const mode& m, const matched& z, float scale)
{
    floats best = hn::Zero(df), sums = hn::Set(df, 1);
    for (const mode::part& part : m.parts) {
        floats top = gain_of(part.terms[0], z), sum = hn::Zero(df);
        for (const mode::term& t : part.terms)
            top = hn::Max(top, gain_of(t, z));
        for (const mode::term& t : part.terms) {
            const floats behind =
                hn::Mul(hn::Sub(gain_of(t, z), top), hn::Set(df, scale));
            sum = hn::Add(sum, hn::Exp(df, hn::Max(tame(behind), hn::Set(df, -30))));
        }
        best = hn::Add(best, top);
        sums = hn::Mul(sums, sum);
    }
    return hn::MulAdd(hn::Log(df, sums), hn::Set(df, 1 / scale), best);
}

} // namespace

//! \p y and \p h must be readable in whole vectors.
void score_carriers(const simple_detector& how,
                    const std::vector<mode>& modes,
                    const gr_complex* y,
                    const gr_complex* h,
                    size_t carriers,
                    float* scores)
{
    for (size_t c = 0; c < carriers; c += lanes) {
        floats score = norm(load(y + c));
        if (how.kind == detector::llr) {
            const matched z = h ? match(load(y + c), load(h + c)) : match(load(y + c));
            score = total_gain(modes[0], z, how.scale);
            if (modes.size() > 1)
                score = hn::Sub(score, total_gain(modes[1], z, how.scale));
        }
        hn::StoreU(tame(score), df, scores + c);
    }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(score_carriers);

namespace {

//! As take_best(), by counting each carrier's betters, which is quicker for a few.
void take_best_of_few(const float* scores, int n, int k, word* pattern)
{
    word taken = 0;
    for (int c = 0; c < n; ++c) {
        int betters = 0;
        for (int other = 0; other < n; ++other)
            betters += (scores[other] > scores[c]) |
                       ((scores[other] == scores[c]) & (other < c));
        taken |= word(betters < k) << c;
    }
    *pattern = taken;
}

} // namespace

void engine::demap_simply(const simple_detector& how,
                          const gr_complex* y,
                          const gr_complex* h,
                          size_t count,
                          uint8_t* bytes,
                          size_t position) const
{
    const size_t carriers = count * n, stride = padded(count),
                 words = how.patterns.words();
    scratch<float> scores(stride);
    scratch<std::int32_t> labels(modes.size() * stride);
    for (size_t m = 0; m < modes.size(); ++m)
        score_points(modes[m], y, h, carriers, scores, labels + m * stride);

    scratch<gr_complex> samples(stride), gains(stride);
    std::fill(std::copy_n(y, carriers, samples.data()), samples + stride, 0);
    if (h)
        std::fill(std::copy_n(h, carriers, gains.data()), gains + stride, 0);
    HWY_DYNAMIC_DISPATCH(score_carriers)
    (how, modes, samples, h ? gains.data() : nullptr, carriers, scores);

    scratch<word> patterns(count * words), values(count * words), others(words);
    for (size_t s = 0; s < count; ++s)
        (n <= 8 ? take_best_of_few
                : take_best)(scores + s * n, n, how.patterns.k(), patterns + s * words);
    how.patterns.rank_batch(patterns, values, count);
    reverse_words(values, count * words);

    bit_writer out(bytes, position);
    for (size_t s = 0; s < count; ++s) {
        put_value(out, values + s * words, index_bits);
        complement(patterns + s * words, n, others);
        for (size_t m = 0; m < modes.size(); ++m)
            for_each_bit(m ? others.data() : patterns + s * words, words, [&](int c) {
                out.put(labels[m * stride + s * n + c], modes[m].bits);
            });
    }
}

} // namespace gr::ofdm_im
#endif
