// SPDX-License-Identifier: GPL-3.0-or-later
// A layered LDPC decoder in 8 bits, with the checks of a row in the lanes.
//
// Each edge has a slot, where it leaves its column's beliefs in its own order, and then
// the first vector of them again. The column's next edge gets its rotation from unaligned
// loads. Lanes past z repeat the first ones, so they need no mask. In here, negative
// means 1.

#include "code/ldpc/ldpc_kernels.h"

#include "support/scratch.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "code/ldpc/ldpc_kernels.cc"
#include <hwy/foreach_target.h>
#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ofdm_im::HWY_NAMESPACE {
namespace {

using level = std::int8_t;
// Of 81 checks, vectors of 64 would leave over a third empty.
constexpr hn::CappedTag<level, 32> dl;
constexpr hn::CappedTag<uint8_t, 32> ds;
constexpr int width = hn::MaxLanes(dl);
using levels = hn::Vec<hn::CappedTag<level, 32>>;
using sizes = hn::Vec<hn::CappedTag<uint8_t, 32>>;

// Levels in a soft value of 1. Finer ones lose more to saturation than they gain.
constexpr float steps = 4;
constexpr int max_message = 47;
// Two checks can outvote any soft value.
constexpr int max_channel = 80;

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

//! Where the beliefs of a code lie among the slots.
struct slot_map {
    explicit slot_map(const ldpc_code& code)
        : z(code.z), padded(divide_up(z, width) * width), stride(padded + width)
    {
        for (int at = 0; at < padded; at += width)
            for (const ldpc_code::edge& e : code.edges) {
                reads.push_back(place(e.previous, e.turn + at));
                settled.push_back(place(code.last_edges[e.column], e.settled + at));
            }
    }

    static const slot_map& of(const ldpc_code& code)
    {
        static const std::vector<slot_map> maps(ldpc_code::all().begin(),
                                                ldpc_code::all().end());
        return maps.at(&code - ldpc_code::all().data());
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
};

class layered_decoder
{
public:
    explicit layered_decoder(const ldpc_code& code)
        : d_code(code), d_map(slot_map::of(code)),
          d_slots(code.edges.size() * d_map.stride),
          d_messages(code.edges.size() * d_map.padded)
    {
        std::fill_n(d_messages.data(), code.edges.size() * d_map.padded, 0);
    }

    void load(const float* soft, float scale)
    {
        const int z = d_code.z, length = d_code.length();
        level channel[ldpc_code::max_length + 2 * width];
        const hn::Rebind<level, hn::ScalableTag<float>> narrow;
        const floats limit = hn::Set(df, max_channel);
        for (int j = 0; j < length; j += lanes) {
            const int at = std::min<int>(j, length - lanes);
            floats value = hn::Mul(hn::LoadU(df, soft + at), hn::Set(df, -steps * scale));
            value = hn::IfThenElseZero(hn::Eq(value, value), value);
            value = hn::Min(hn::Max(value, hn::Neg(limit)), limit);
            hn::StoreU(hn::DemoteTo(narrow, hn::NearestInt(value)), narrow, channel + at);
        }
        // Each piece runs over into the place of the next one.
        for (int c = 0; c < ldpc_code::columns; ++c) {
            const int last = d_code.last_edges[c];
            level turned[ldpc_code::max_length / ldpc_code::columns + 4 * width];
            for (int at = 0, from = d_code.edges[last].shift; at < d_map.stride;
                 at += z - from, from = 0)
                for (int j = 0; j < std::min(z - from, d_map.stride - at); j += width)
                    hn::StoreU(
                        hn::LoadU(dl, channel + c * z + from + j), dl, turned + at + j);
            std::copy_n(turned, d_map.stride, d_slots + last * d_map.stride);
        }
    }

    void iterate()
    {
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

    bool valid() const
    {
        const int* reads = d_map.settled.data();
        for (int at = 0; at < d_map.padded; at += width, reads += d_code.edges.size()) {
            int j = 0;
            for (const int end : d_code.row_ends) {
                levels sum = hn::Zero(dl);
#pragma GCC unroll 4
                for (; j < end; ++j)
                    sum = hn::Xor(sum, hn::LoadU(dl, d_slots + reads[j]));
                if (!hn::AllFalse(dl, hn::Lt(sum, hn::Zero(dl))))
                    return false;
            }
        }
        return true;
    }

    void decide(uint8_t* codeword) const
    {
        const int z = d_code.z;
        uint8_t bits[ldpc_code::max_length + width];
        for (int c = 0; c < ldpc_code::columns; ++c) {
            const int last = d_code.last_edges[c],
                      turn = (z - d_code.edges[last].shift) % z;
            for (int at = 0; at < z; at += width) {
                const levels beliefs =
                    hn::LoadU(dl, d_slots + d_map.place(last, turn + at));
                hn::StoreU(
                    hn::ShiftRight<7>(hn::BitCast(ds, beliefs)), ds, bits + c * z + at);
            }
        }
        std::copy_n(bits, d_code.length(), codeword);
    }

private:
    template <class Degree>
    void update_row(int first, Degree degree)
    {
        // Stores of bytes may alias the members, which would then be loaded again.
        const int z = d_code.z, padded = d_map.padded, stride = d_map.stride,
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
    const slot_map& d_map;
    scratch<level> d_slots, d_messages;
};

} // namespace

int count_below(const float* soft, int count, float limit)
{
    // The compiler vectorises this for each target.
    int below = 0;
    for (int j = 0; j < count; ++j)
        below += (soft[j] != 0) & (std::abs(soft[j]) < limit);
    return below;
}

ldpc_code::outcome decode_layers(const ldpc_code& code,
                                 const float* soft,
                                 float scale,
                                 int iterations,
                                 uint8_t* codeword)
{
    layered_decoder decoder(code);
    decoder.load(soft, scale);
    ldpc_code::outcome result{ decoder.valid(), 0 };
    for (; !result.valid && result.iterations < iterations; ++result.iterations) {
        decoder.iterate();
        result.valid = decoder.valid();
    }
    decoder.decide(codeword);
    return result;
}

} // namespace gr::ofdm_im::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ofdm_im {

HWY_EXPORT(count_below);
HWY_EXPORT(decode_layers);

int count_below(const float* soft, int count, float limit)
{
    return HWY_DYNAMIC_DISPATCH(count_below)(soft, count, limit);
}

ldpc_code::outcome decode_layers(const ldpc_code& code,
                                 const float* soft,
                                 float scale,
                                 int iterations,
                                 uint8_t* codeword)
{
    return HWY_DYNAMIC_DISPATCH(decode_layers)(code, soft, scale, iterations, codeword);
}

} // namespace gr::ofdm_im
#endif
