// SPDX-License-Identifier: GPL-3.0-or-later
// A layered LDPC decoder in 8 bits, with the checks of a row in the lanes.
//
// Each edge has a slot, where it leaves its column's beliefs in its own order, and then
// the first vector of them again. The column's next edge gets its rotation from unaligned
// loads. Lanes past z repeat the first ones, so they need no mask. In here, negative
// means 1.
//
// A row's 81 checks would leave over a third of two vectors of 64 empty. So those take
// two codewords, in alternate lanes, which is the same code with z and all shifts
// doubled.

#include "code/ldpc/ldpc_code.h"

#include "support/scratch.h"

#include <algorithm>
#include <cstdint>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "code/ldpc/ldpc_kernels.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

using level = ldpc_code::level;
constexpr hn::CappedTag<level, 64> dl;
constexpr hn::CappedTag<uint8_t, 64> ds;
constexpr int width = hn::MaxLanes(dl);
constexpr int most_ways = width == 64 ? 2 : 1;
using levels = hn::Vec<hn::CappedTag<level, 64>>;
using sizes = hn::Vec<hn::CappedTag<uint8_t, 64>>;

constexpr int max_message = 47;

//! ln(1 + exp(-x)) in levels, as a straight line down to 0.
HWY_INLINE sizes correction(sizes x)
{
    return hn::ShiftRight<2>(hn::SaturatedSub(hn::Set(ds, 13), x));
}

//! The size of the soft value of a sum of two bits, for a <= b.
HWY_INLINE sizes box_plus(sizes a, sizes b)
{
    return hn::SaturatedSub(hn::Add(a, correction(hn::Add(a, b))),
                            correction(hn::Sub(b, a)));
}

HWY_INLINE sizes size_of(levels v) { return hn::BitCast(ds, hn::Abs(v)); }

//! \p value, negated where \p sign is negative.
HWY_INLINE levels with_sign(levels value, levels sign)
{
    const levels negated = hn::Sub(hn::Zero(dl), value);
#if HWY_TARGET == HWY_SSSE3
    // There, Highway 1.0.3's IfNegativeThenElse takes all 8 bits for the mask.
    return hn::IfThenElse(hn::Lt(sign, hn::Zero(dl)), negated, value);
#else
    return hn::IfNegativeThenElse(sign, negated, value);
#endif
}

//! The three least of the sizes that it has seen, in order.
struct weakest_three {
    sizes least, second, third;

    HWY_INLINE void add(sizes a)
    {
        third = hn::Min(third, hn::Max(second, a));
        second = hn::Min(second, hn::Max(least, a));
        least = hn::Min(least, a);
    }

    HWY_INLINE void add(sizes a, sizes b)
    {
        const sizes low = hn::Min(a, b), loser = hn::Max(least, low),
                    other = hn::Min(second, hn::Max(a, b));
        least = hn::Min(least, low);
        second = hn::Min(loser, other);
        third = hn::Min(third, hn::Max(loser, other));
    }
};

//! One vector of checks. The three weakest inputs of each set the sizes of its answers.
template <class Degree, class Write>
HWY_INLINE void update_checks(
    Degree degree, const level* slots, const int* reads, level* messages, Write write)
{
    levels inputs[ldpc_code::columns], signs = hn::Zero(dl);
    const auto read = [&](int j) HWY_ATTR {
        inputs[j] = hn::SaturatedSub(hn::LoadU(dl, slots + reads[j]),
                                     hn::Load(dl, messages + j * width));
        signs = hn::Xor(signs, inputs[j]);
        return size_of(inputs[j]);
    };
    const sizes most = hn::Set(ds, max_message);
    weakest_three weakest{ most, most, most };
    if (degree % 2)
        weakest.add(read(0));
    for (int j = degree % 2; j < degree; j += 2)
        weakest.add(read(j), read(j + 1));
    const sizes rest = box_plus(weakest.second, weakest.third),
                all =
                    box_plus(hn::Min(weakest.least, rest), hn::Max(weakest.least, rest));
    const levels to_weakest = with_sign(hn::BitCast(dl, rest), signs),
                 to_others = with_sign(hn::BitCast(dl, all), signs);
    for (int j = 0; j < degree; ++j) {
        const auto is_weakest =
            hn::Eq(hn::Abs(inputs[j]), hn::BitCast(dl, weakest.least));
        const levels belief = hn::SaturatedAdd(
            inputs[j],
            with_sign(hn::IfThenElse(is_weakest, to_weakest, to_others), inputs[j]));
        // Keeping only what the belief took in stops saturation from making a floor.
        hn::Store(hn::Sub(belief, inputs[j]), dl, messages + j * width);
        write(j, belief);
    }
}

//! Where the beliefs of so many \p ways of a code lie among the slots.
struct slot_map {
    slot_map(const ldpc_code& code, int ways)
        : z(ways * code.z), padded(divide_up(z, width) * width), stride(padded + width)
    {
        for (int at = 0; at < padded; at += width)
            for (const ldpc_code::edge& e : code.edges) {
                reads.push_back(place(e.previous, ways * e.turn + at));
                settled.push_back(
                    place(code.last_edges[e.column], ways * e.settled + at));
            }
        std::copy_n(code.last_edges, ldpc_code::columns, last_edges);
        std::sort(last_edges, last_edges + ldpc_code::columns);
    }

    static const slot_map& of(const ldpc_code& code, int ways)
    {
        static const std::vector<slot_map> maps = [] {
            std::vector<slot_map> all;
            for (const ldpc_code& each : ldpc_code::all())
                for (int count = 1; count <= most_ways; ++count)
                    all.emplace_back(each, count);
            return all;
        }();
        return maps.at((&code - ldpc_code::all().data()) * most_ways + ways - 1);
    }

    //! Where an edge keeps its belief number \p bit, which is below 2 z.
    int place(int edge, int bit) const
    {
        return edge * stride + (bit < z ? bit : bit - z);
    }

    int z;
    int padded; //!< z, in whole vectors
    int stride; //!< of the slots
    //! Where each edge finds its column, for each vector: within an iteration, and after.
    std::vector<int> reads, settled;
    int last_edges[ldpc_code::columns]; //!< of the columns, in the order of their slots
};

class layered_decoder
{
public:
    layered_decoder(const ldpc_code& code, int ways)
        : d_code(code), d_ways(ways), d_map(slot_map::of(code, ways)),
          d_slots(code.edges.size() * d_map.stride),
          d_messages(code.edges.size() * d_map.padded)
    {
    }

    void load(const level* channel)
    {
        const int z = d_map.z, stride = d_map.stride, length = d_code.length();
        level woven[most_ways * ldpc_code::max_length + 2 * width];
        if (most_ways == 2 && d_ways == 2) {
            for (int j = 0; j < length; j += width)
                hn::StoreInterleaved2(hn::LoadU(dl, channel + j),
                                      hn::LoadU(dl, channel + ldpc_code::max_length + j),
                                      dl,
                                      woven + 2 * j);
            channel = woven;
        }
        // Each piece runs over into the place of the next one, or into the next slot.
        for (const int last : d_map.last_edges) {
            const int c = d_code.edges[last].column;
            level* const slot = d_slots + last * stride;
            for (int at = 0, from = d_ways * d_code.edges[last].shift; at < z + width;
                 at += z - from, from = 0)
                for (int j = 0; j < std::min(z - from, z + width - at); j += width)
                    hn::StoreU(
                        hn::LoadU(dl, channel + c * z + from + j), dl, slot + at + j);
        }
    }

    void iterate(bool is_first)
    {
        if (is_first)
            std::fill_n(d_messages.data(), d_code.edges.size() * d_map.padded, 0);
        int first = 0;
        for (const int end : d_code.row_ends) {
            // The rows of rate 1/2 are short enough to stay in registers.
            if (end - first == 7)
                update_row(first, std::integral_constant<int, 7>());
            else if (end - first == 8)
                update_row(first, std::integral_constant<int, 8>());
            else
                update_row(first, end - first);
            first = end;
        }
    }

    //! Of the ways that have a bit in \p wanted, those that pass every check.
    unsigned valid(unsigned wanted) const
    {
        const auto signs_of = [&](unsigned ways) HWY_ATTR {
            if constexpr (most_ways == 2) {
                const hn::Repartition<std::uint16_t, decltype(dl)> pairs;
                const unsigned second = ways >> (d_ways - 1) & 1;
                return hn::BitCast(dl, hn::Set(pairs, (ways & 1) << 7 | second << 15));
            }
            return hn::Set(dl, -128);
        };
        const auto has_any = [](levels sum, levels signs) HWY_ATTR {
            return !hn::AllFalse(dl, hn::Lt(hn::And(sum, signs), hn::Zero(dl)));
        };
        levels watched = signs_of(wanted);
        const int* reads = d_map.settled.data();
        for (int at = 0; at < d_map.padded; at += width, reads += d_code.edges.size()) {
            int j = 0;
            for (const int end : d_code.row_ends) {
                levels sum = hn::Zero(dl);
#pragma GCC unroll 4
                for (; j < end; ++j)
                    sum = hn::Xor(sum, hn::LoadU(dl, d_slots + reads[j]));
                if (!has_any(sum, watched))
                    continue;
                for (int way = 0; way < d_ways; ++way)
                    wanted &= ~(has_any(sum, signs_of(1 << way)) << way);
                if (!wanted)
                    return 0;
                watched = signs_of(wanted);
            }
        }
        return wanted;
    }

    //! Writes the bits of the ways that have a bit in \p wanted.
    void decide(unsigned wanted, uint8_t* codewords) const
    {
        const int z = d_map.z, length = d_code.length();
        uint8_t bits[most_ways * ldpc_code::max_length + width];
        for (int c = 0; c < ldpc_code::columns; ++c) {
            const int last = d_code.last_edges[c], shift = d_code.edges[last].shift,
                      turn = shift ? z - d_ways * shift : 0;
            for (int at = 0; at < z; at += width) {
                const levels beliefs =
                    hn::LoadU(dl, d_slots + d_map.place(last, turn + at));
                hn::StoreU(
                    hn::ShiftRight<7>(hn::BitCast(ds, beliefs)), ds, bits + c * z + at);
            }
        }
        if (d_ways == 1)
            std::copy_n(bits, length, codewords);
        if constexpr (most_ways == 2)
            for (int way = 0; d_ways == 2 && way < 2; ++way)
                for (int j = 0; wanted >> way & 1 && j < length; j += width) {
                    const int at = std::min(j, length - width);
                    sizes own[2];
                    hn::LoadInterleaved2(ds, bits + 2 * at, own[0], own[1]);
                    hn::StoreU(
                        own[way], ds, codewords + way * ldpc_code::max_length + at);
                }
    }

private:
    template <class Degree>
    void update_row(int first, Degree degree)
    {
        // Stores of bytes may alias the members, which would then be loaded again.
        const int z = d_map.z, padded = d_map.padded, stride = d_map.stride,
                  edges = d_code.edges.size();
        const int* reads = d_map.reads.data() + first;
        level *const slots = d_slots, *const out = slots + first * stride,
                     *messages = d_messages + first * padded;
        update_checks(degree, slots, reads, messages, [=](int j, levels belief) HWY_ATTR {
            hn::Store(belief, dl, out + j * stride);
            hn::StoreU(belief, dl, out + j * stride + z);
        });
        for (int at = width; at < padded; at += width)
            update_checks(degree,
                          slots,
                          reads += edges,
                          messages += degree * width,
                          [=](int j, levels belief)
                              HWY_ATTR { hn::Store(belief, dl, out + j * stride + at); });
    }

    const ldpc_code& d_code;
    const int d_ways;
    const slot_map& d_map;
    scratch<level> d_slots, d_messages;
};

} // namespace

int ways_at_once() { return most_ways; }

void decode_layers(const ldpc_code& code,
                   const level* channel,
                   int ways,
                   uint8_t* codewords,
                   ldpc_code::outcome* results,
                   int iterations,
                   int in_both)
{
    layered_decoder decoder(code, ways);
    decoder.load(channel);
    unsigned open = (1 << ways) - 1;
    for (int done = 0;; decoder.iterate(done++ == 0)) {
        const unsigned valid = decoder.valid(open),
                       ended = done >= iterations ? open : valid;
        if (ended)
            decoder.decide(ended, codewords);
        for (int way = 0; way < ways; ++way)
            if (ended >> way & 1)
                results[way] = { bool(valid >> way & 1), done };
        if (!(open &= ~ended))
            return;
        if (ended & 1)
            iterations = std::min(iterations, in_both - done);
    }
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(ways_at_once);
HWY_EXPORT(decode_layers);

int ldpc_code::at_once() { return HWY_DYNAMIC_DISPATCH(ways_at_once)(); }

void ldpc_code::first_try(const level* levels,
                          int count,
                          uint8_t* codewords,
                          outcome* results,
                          int iterations,
                          int in_both) const
{
    HWY_DYNAMIC_DISPATCH(decode_layers)
    (*this, levels, count, codewords, results, iterations, in_both);
}

} // namespace gr::ofdm_im
#endif
