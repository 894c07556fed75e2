// SPDX-License-Identifier: GPL-3.0-or-later
// The "linear" selector up to 64 carriers: word_walk.h, with a subblock in each lane.

#include "index/selectors.h"
#include "index/word_walk.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "index/linear_word.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// One step waits on the last through two multiplications, so several vectors are in
// flight.
constexpr size_t in_flight = 4;
constexpr size_t group = in_flight * HWY_LANES(std::int32_t);

/*!
 * A group of walks over 32 carriers or fewer. Below carrier 32 every number fits 32
 * bits, which doubles the lanes. Lanes are signed because those compare faster.
 */
template <class T>
struct walks {
    HWY_ALIGN T x[group];
    HWY_ALIGN T b[group];
    HWY_ALIGN T i[group];
    HWY_ALIGN T pattern[group];
};

template <bool Unrank, class T>
HWY_INLINE void walk(walks<T>& w, int top, int bottom)
{
    const hn::ScalableTag<T> d;
    const hn::RebindToUnsigned<decltype(d)> du;
    using V = hn::Vec<decltype(d)>;
    const size_t lanes = hn::Lanes(d);

    for (size_t first = 0; first < group; first += in_flight * lanes) {
        V x[in_flight], b[in_flight], i[in_flight], pattern[in_flight];
        for (size_t v = 0, at = first; v < in_flight; ++v, at += lanes) {
            x[v] = hn::Load(d, w.x + at);
            b[v] = hn::Load(d, w.b + at);
            i[v] = hn::Load(d, w.i + at);
            pattern[v] = hn::Load(d, w.pattern + at);
        }
        for (int c = top; c >= bottom; --c) {
            const exact_divisor& by_c = small_divisors[c];
            const auto inverse = hn::Set(du, hn::TFromD<decltype(du)>(by_c.inverse));
            const V bit = hn::Set(d, T(word(1) << (c % 32)));
#pragma GCC unroll 4
            for (size_t v = 0; v < in_flight; ++v) {
                auto off = hn::Lt(x[v], b[v]);
                if (Unrank) {
                    x[v] = hn::IfThenElse(off, x[v], hn::Sub(x[v], b[v]));
                    pattern[v] = hn::IfThenElse(off, pattern[v], hn::Or(pattern[v], bit));
                } else {
                    off = hn::Eq(hn::And(pattern[v], bit), hn::Zero(d));
                    x[v] = hn::IfThenElse(off, x[v], hn::Add(x[v], b[v]));
                }
                const auto factor = hn::Mul(hn::BitCast(du, i[v]), inverse);
                const auto product = hn::Mul(hn::BitCast(du, b[v]), factor);
                const V below = hn::BitCast(d, hn::ShiftRightSame(product, by_c.shift));
                b[v] = hn::IfThenElse(off, hn::Sub(b[v], below), below);
                i[v] = hn::IfThenElse(off, i[v], hn::Sub(i[v], hn::Set(d, 1)));
            }
        }
        for (size_t v = 0, at = first; v < in_flight; ++v, at += lanes) {
            hn::Store(x[v], d, w.x + at);
            hn::Store(b[v], d, w.b + at);
            hn::Store(i[v], d, w.i + at);
            hn::Store(pattern[v], d, w.pattern + at);
        }
    }
}

template <bool Unrank>
void walk_group(const word_walk& start, const word* in, word* out)
{
    walks<std::int64_t> high;
    walks<std::int32_t> low;
    for (size_t s = 0; s < group; ++s) {
        high.x[s] = Unrank ? in[s] : 0;
        high.b[s] = start.b;
        high.i[s] = start.i;
        high.pattern[s] = Unrank ? 0 : in[s] >> 32;
    }
    if (start.c >= 32)
        walk<Unrank>(high, start.c, 32);
    for (size_t s = 0; s < group; ++s) {
        low.x[s] = Unrank ? high.x[s] : 0;
        low.b[s] = high.b[s];
        low.i[s] = high.i[s];
        low.pattern[s] = Unrank ? 0 : in[s];
    }
    walk<Unrank>(low, std::min(start.c, 31), 0);
    for (size_t s = 0; s < group; ++s)
        out[s] = Unrank ? word(high.pattern[s]) << 32 | std::uint32_t(low.pattern[s])
                        : high.x[s] + low.x[s];
}

template <bool Unrank>
void walk_all(const word_walk& start, const word* in, word* out, size_t count)
{
    size_t s = 0;
    for (; s + group <= count; s += group)
        walk_group<Unrank>(start, in + s, out + s);
    if (count - s > 3) {
        word rest[group], results[group];
        for (size_t j = 0; j < group; ++j)
            rest[j] = in[std::min(s + j, count - 1)];
        walk_group<Unrank>(start, rest, results);
        std::copy_n(results, count - s, out + s);
        return;
    }
    for (; s < count; ++s)
        out[s] = Unrank ? word_walk(start).unrank(in[s]) : word_walk(start).rank(in[s]);
}

} // namespace

void unrank_lanes(const word_walk& start,
                  const word* values,
                  word* patterns,
                  size_t count)
{
    walk_all<true>(start, values, patterns, count);
}

void rank_lanes(const word_walk& start, const word* patterns, word* values, size_t count)
{
    walk_all<false>(start, patterns, values, count);
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {
namespace {

HWY_EXPORT(unrank_lanes);
HWY_EXPORT(rank_lanes);

class word_selector : public ordered_selector
{
public:
    word_selector(int n, int k)
        : ordered_selector(n, k), d_start{ n - 1, word(k), binomial(n - 1, k).get_ui() }
    {
    }

    void unrank(const word* value, word* pattern) const override
    {
        *pattern = word_walk(d_start).unrank(*value);
    }

    void rank(const word* pattern, word* value) const override
    {
        *value = word_walk(d_start).rank(*pattern);
    }

    void unrank_batch(const word* values, word* patterns, size_t count) const override
    {
        HWY_DYNAMIC_DISPATCH(unrank_lanes)(d_start, values, patterns, count);
    }

    void rank_batch(const word* patterns, word* values, size_t count) const override
    {
        HWY_DYNAMIC_DISPATCH(rank_lanes)(d_start, patterns, values, count);
    }

private:
    word_walk d_start;
};

} // namespace

selector::sptr make_linear_word(int n, int k)
{
    return std::make_shared<word_selector>(n, k);
}

} // namespace gr::ofdm_im
#endif
