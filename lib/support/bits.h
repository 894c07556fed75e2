// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Bit strings. Bit i of a string is bit i % 8 of byte i / 8.

#include <cstddef>
#include <cstdint>
#include <cstring>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "words are read as bit strings");

namespace gr::ofdm_im {

using word = std::uint64_t;
using std::size_t;
using std::uint8_t;

constexpr size_t divide_up(size_t a, size_t b) { return (a + b - 1) / b; }

//! Rounds up to whole vectors of floats, on any target.
constexpr size_t whole_vectors(size_t count) { return divide_up(count, 16) * 16; }

//! A word with its low \p count bits set, for a count from 0 to 64.
constexpr word low_bits(int count)
{
    return count >= 64 ? ~word(0) : (word(1) << count) - 1;
}

constexpr bool is_power_of_two(size_t x) { return x != 0 && (x & (x - 1)) == 0; }
inline int floor_log2(word x) { return 63 - __builtin_clzll(x); }
inline int popcount(word x) { return __builtin_popcountll(x); }
inline int lowest_bit(word x) { return __builtin_ctzll(x); }
constexpr int gray_code(int x) { return x ^ (x >> 1); }

inline word multiply_high(word a, word b)
{
    return word((static_cast<unsigned __int128>(a) * b) >> 64);
}

inline word reverse_in_bytes(word x)
{
    x = (x & 0x0F0F0F0F0F0F0F0F) << 4 | (x >> 4 & 0x0F0F0F0F0F0F0F0F);
    x = (x & 0x3333333333333333) << 2 | (x >> 2 & 0x3333333333333333);
    return (x & 0x5555555555555555) << 1 | (x >> 1 & 0x5555555555555555);
}

//! The low \p count bits of \p x in the opposite order.
inline word reverse_bits(word x, int count = 64)
{
    return count ? reverse_in_bytes(__builtin_bswap64(x)) >> (64 - count) : 0;
}

inline bool test_bit(const word* mask, size_t i) { return mask[i / 64] >> (i % 64) & 1; }
inline void flip_bit(word* mask, size_t i) { mask[i / 64] ^= word(1) << (i % 64); }

//! Calls visit(c) for each set bit c of a mask, ascending.
template <class Visit>
void for_each_bit(const word* mask, size_t words, Visit visit)
{
    for (size_t w = 0; w < words; ++w)
        for (word rest = mask[w]; rest; rest &= rest - 1)
            visit(int(w * 64) + lowest_bit(rest));
}

//! Swaps the set and the clear bits among the first \p n.
inline void complement(const word* mask, int n, word* out)
{
    for (int w = 0; w * 64 < n; ++w)
        out[w] = ~mask[w] & low_bits(n - w * 64);
}

//! At least 57 bits from \p position on. Reads 8 bytes.
inline word peek57(const uint8_t* bytes, size_t position)
{
    word x;
    std::memcpy(&x, bytes + position / 8, 8);
    return x >> (position % 8);
}

//! 64 bits from \p position on. Reads 9 bytes.
inline word peek64(const uint8_t* bytes, size_t position)
{
    return peek57(bytes, position) | word(bytes[position / 8 + 8])
                                         << 1 << (63 - position % 8);
}

//! Appends to a bit string. It keeps the bits before its start, and may overwrite 16
//! bytes behind its end.
class bit_writer
{
public:
    bit_writer(uint8_t* bytes, size_t position)
        : d_next(bytes + position / 8), d_fill(position % 8),
          d_word(d_fill ? *d_next & low_bits(d_fill) : 0)
    {
    }
    ~bit_writer() { std::memcpy(d_next, &d_word, 8); }
    bit_writer(const bit_writer&) = delete;
    bit_writer& operator=(const bit_writer&) = delete;

    //! Appends 0 to 64 bits. The bits of \p value above them must be clear.
    void put(word value, unsigned count)
    {
        const word joined = d_word | value << d_fill;
        std::memcpy(d_next, &joined, 8);
        const word full = (d_fill + count) / 64;
        d_word = (value >> 1 >> (63 - d_fill) & -full) | (joined & (full - 1));
        d_next += 8 * full;
        d_fill = (d_fill + count) % 64;
    }

private:
    uint8_t* d_next;
    unsigned d_fill;
    word d_word;
};

//! Packs the lowest bits of \p count bytes into divide_up(count, 8) bytes.
inline void pack_bits(const uint8_t* bits, size_t count, uint8_t* bytes)
{
    const auto pack = [&](size_t i, size_t length) {
        word x = 0;
        std::memcpy(&x, bits + i, length);
        bytes[i / 8] = (x & 0x0101010101010101) * 0x0102040810204080 >> 56;
    };
    for (size_t i = 0; i + 8 <= count; i += 8)
        pack(i, 8);
    if (count % 8)
        pack(count - count % 8, count % 8);
}

//! Writes the first \p count bits of \p bytes as one byte each.
inline void unpack_bits(const uint8_t* bytes, size_t count, uint8_t* bits)
{
    const auto unpack = [&](size_t i, size_t length) {
        const word spread = word(bytes[i / 8]) * 0x0101010101010101 & 0x8040201008040201;
        const word x = (spread + 0x7F7F7F7F7F7F7F7F) >> 7 & 0x0101010101010101;
        std::memcpy(bits + i, &x, length);
    };
    for (size_t i = 0; i + 8 <= count; i += 8)
        unpack(i, 8);
    if (count % 8)
        unpack(count - count % 8, count % 8);
}

} // namespace gr::ofdm_im
