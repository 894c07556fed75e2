// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bits.h"

#include <gnuradio/endianness.h>

#include <algorithm>
#include <vector>

namespace gr::ofdm_im {

//! A first-in, first-out bit string that takes and gives a byte stream's items.
class bit_queue
{
public:
    bit_queue(bool packed, endianness_t endianness)
        : d_packed(packed), d_reversed(packed && endianness == GR_MSB_FIRST)
    {
    }

    size_t item_bits() const { return d_packed ? 8 : 1; }
    size_t size() const { return d_end - d_begin; }
    void clear() { d_begin = d_end = 0; }

    //! The queue is the bits of bytes() from begin() to end().
    uint8_t* bytes() { return d_bytes.data(); }
    size_t begin() const { return d_begin; }
    size_t end() const { return d_end; }

    //! Makes room for \p bits more, which the caller writes at end() and then adds.
    void reserve(size_t bits)
    {
        if (size() == 0)
            clear();
        if (d_begin >= 8) {
            std::copy(bytes() + d_begin / 8, bytes() + divide_up(d_end, 8), bytes());
            d_end -= d_begin / 8 * 8;
            d_begin %= 8;
        }
        d_bytes.resize(std::max(d_bytes.size(), (d_end + bits) / 8 + writer_slack));
    }
    void add(size_t bits) { d_end += bits; }
    void drop(size_t bits) { d_begin += bits; }

    void push(const uint8_t* items, size_t count)
    {
        reserve(count * item_bits());
        if (d_packed) {
            copy_bytes(items, count, bytes() + d_end / 8);
        } else {
            bit_writer out(bytes(), d_end);
            for (size_t j = 0; j < count; j += 64) {
                const size_t length = std::min<size_t>(64, count - j);
                word bits = 0;
                pack_bits(items + j, length, reinterpret_cast<uint8_t*>(&bits));
                out.put(bits, length);
            }
        }
        add(count * item_bits());
    }

    //! Gives up to \p room whole items, and returns how many.
    size_t pop(uint8_t* items, size_t room)
    {
        const size_t count = std::min(room, size() / item_bits());
        if (d_packed) {
            copy_bytes(bytes() + d_begin / 8, count, items);
        } else {
            for (size_t j = 0; j < count; j += 64) {
                const word bits = peek64(bytes(), d_begin + j);
                unpack_bits(reinterpret_cast<const uint8_t*>(&bits),
                            std::min<size_t>(64, count - j),
                            items + j);
            }
        }
        drop(count * item_bits());
        return count;
    }

private:
    static constexpr size_t writer_slack = 24;

    void copy_bytes(const uint8_t* from, size_t count, uint8_t* to) const
    {
        if (d_reversed)
            std::transform(from, from + count, to, [](uint8_t byte) {
                return uint8_t(reverse_in_bytes(byte));
            });
        else
            std::copy_n(from, count, to);
    }

    bool d_packed;
    bool d_reversed;
    std::vector<uint8_t> d_bytes;
    size_t d_begin = 0;
    size_t d_end = 0;
};

} // namespace gr::ofdm_im
