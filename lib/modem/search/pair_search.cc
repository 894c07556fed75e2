// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/search/pair_search.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/search/pair_search.cc"
#include <hwy/foreach_target.h>
#include "modem/kernels/score-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

constexpr size_t columns = projections::columns;

//! For a carrier and a pair of modes: the best gain, and then for each stream, bit and
//! value, how far the best with that value falls below it.
size_t entry_size(const pair_search& search) { return 1 + 4 * search.most_bits; }

size_t drop_at(const pair_search& search, int stream, int bit, int value)
{
    return 1 + (stream * search.most_bits + bit) * 2 + value;
}

//! Writes an entry for each pair of modes.
void score_carrier(const pair_search& search, const float* rows, floats* entry)
{
    const auto row = [&](int number)
                         HWY_ATTR { return hn::Load(df, rows + number * columns); };
    const auto own = [&](int t) HWY_ATTR {
        const int first = projections::own(t);
        return matched{ row(first), row(first + 1), row(first + 2) };
    };
    const matched first = own(0), second = own(1);
    const int cross = projections::cross(2, 1, 0);
    const complexes coupling{ row(cross), row(cross + 1) };
    const floats lowest = hn::Set(df, -INFINITY);
    const gr_complex* const points = search.points.data();
    const mode::term* const terms = search.terms.data();

    floats best[2][pair_search::max_points]; // with each point of each stream
    for (const auto& one : search.modes)
        for (const auto& other : search.modes) {
            std::fill_n(best[1], 1 << other.bits, lowest);
            floats top = lowest;
            for (int i = 0; i < 1 << one.bits; ++i) {
                // What is left for the second stream once the first has this point.
                const complexes taken = times(coupling, broadcast(points[one.first + i]));
                const matched rest{ hn::Sub(second.re, taken.re),
                                    hn::Sub(second.im, taken.im),
                                    second.power };
                const floats alone = gain_of(terms[one.first + i], first);
                floats most = lowest;
                for (int j = 0; j < 1 << other.bits; ++j) {
                    const floats gain =
                        hn::Add(alone, gain_of(terms[other.first + j], rest));
                    most = hn::Max(most, gain);
                    best[1][j] = hn::Max(best[1][j], gain);
                }
                best[0][i] = most;
                top = hn::Max(top, most);
            }
            entry[0] = top;
            for (int t = 0; t < 2; ++t)
                for (int bits = t ? other.bits : one.bits, b = 0; b < bits; ++b) {
                    floats clear = lowest, set = lowest;
                    for (int j = 1 << b; j < 1 << bits; j = (j + 1) | 1 << b) {
                        clear = hn::Max(clear, best[t][j ^ 1 << b]);
                        set = hn::Max(set, best[t][j]);
                    }
                    entry[drop_at(search, t, b, 0)] = hn::Sub(clear, top);
                    entry[drop_at(search, t, b, 1)] = hn::Sub(set, top);
                }
            entry += entry_size(search);
        }
}

//! \p best is [stream][bit][value].
void join_patterns(const pair_search& search, const floats* table, floats* best)
{
    const int n = search.n, modes = search.modes.size(), patterns = search.cells.size();
    const size_t size = entry_size(search);
    std::fill_n(best, 4 * search.bits, hn::Set(df, -INFINITY));
    const auto raise = [&](floats& kept, floats gain)
                           HWY_ATTR { kept = hn::Max(kept, gain); };
    for (int p = 0; p < patterns; ++p)
        for (int q = 0; q < patterns; ++q) {
            const int *ones = &search.carrier_modes[p * n],
                      *others = &search.carrier_modes[q * n];
            const auto entry = [&](int c) {
                return table + ((c * modes + ones[c]) * modes + others[c]) * size;
            };
            floats total = hn::Zero(df);
            for (int c = 0; c < n; ++c)
                total = hn::Add(total, *entry(c));
            for (int t = 0; t < 2; ++t) {
                const int pattern = t ? q : p;
                floats* out = best + 2 * t * search.bits;
                for (int b = 0; b < search.index_bits; ++b, out += 2)
                    raise(out[pattern >> b & 1], total);
                for (const cell& c : search.cells[pattern]) {
                    const floats* drops = entry(c.carrier) + drop_at(search, t, 0, 0);
                    for (int j = 0; j < 2 * search.modes[c.mode].bits; ++j)
                        raise(*out++, hn::Add(total, drops[j]));
                }
            }
        }
}

} // namespace

void search_pairs(
    const pair_search& search, const float* rows, size_t count, float scale, float* soft)
{
    const size_t a_carrier =
        search.modes.size() * search.modes.size() * entry_size(search);
    scratch<floats> table(search.n * a_carrier), best(4 * search.bits);
    for (size_t s = 0; s < count; s += lanes) {
        for (int c = 0; c < search.n; ++c)
            score_carrier(search,
                          rows + c * pair_search::carrier_rows * columns + s,
                          table + c * a_carrier);
        join_patterns(search, table, best);
        for (int b = 0; b < 2 * search.bits; ++b)
            hn::Store(
                tame(hn::Mul(hn::Sub(best[2 * b + 1], best[2 * b]), hn::Set(df, scale))),
                df,
                soft + b * columns + s);
    }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(search_pairs);

namespace {

bool is_plain(const engine& source)
{
    return source.index_bits == 0 && source.modes.size() == 1 &&
           source.bits == source.n * source.modes[0].bits;
}

} // namespace

bool pair_search::takes(const engine& source)
{
    size_t points = 0;
    for (const mode& m : source.modes)
        points += m.points.size();
    return source.index_bits <= max_index_bits && points <= max_points &&
           (is_plain(source) || (source.index_bits > 0 && source.n <= 64));
}

pair_search::pair_search(const engine& source)
    : n(is_plain(source) ? 1 : source.n), index_bits(source.index_bits),
      bits(source.bits / (source.n / n))
{
    for (const mode& m : source.modes) {
        modes.push_back({ int(points.size()), m.bits });
        points.insert(points.end(), m.points.begin(), m.points.end());
        most_bits = std::max(most_bits, m.bits);
    }
    const int empty = modes.size();
    for (word code = 0; code < word(1) << index_bits; ++code) {
        cells.push_back(index_bits ? source.arrangement(reverse_bits(code, index_bits))
                                   : std::vector{ cell{ 0, 0 } });
        carrier_modes.resize(cells.size() * n, empty);
        for (const cell& c : cells.back())
            carrier_modes[code * n + c.carrier] = c.mode;
    }
    if (int(cells[0].size()) < n) {
        modes.push_back({ int(points.size()), 0 });
        points.push_back(0);
    }
    for (const gr_complex& point : points)
        terms.push_back(term_of(point));
}

double pair_search::work() const
{
    return 6.0 * points.size() * points.size() +
           cells.size() * cells.size() * (n + 8.0 * bits) / n;
}

void pair_search::llr(const float* rows, size_t count, float scale, float* soft) const
{
    HWY_DYNAMIC_DISPATCH(search_pairs)(*this, rows, count, scale, soft);
}

} // namespace gr::ofdm_im
#endif
