// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Reads the tags that cut a stream into packets.

#include "support/require.h"

#include <gnuradio/tags.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::ofdm_im {

//! The count in the tag with this key, if there is one. Throws if it holds no count.
inline std::optional<std::uint64_t> count_in(const std::vector<tag_t>& tags,
                                             const pmt::pmt_t& key)
{
    for (const tag_t& tag : tags) {
        if (!pmt::eqv(tag.key, key))
            continue;
        const bool is_count = pmt::is_uint64(tag.value) || (pmt::is_integer(tag.value) &&
                                                            pmt::to_long(tag.value) >= 0);
        const std::uint64_t count = is_count ? pmt::to_uint64(tag.value) : 0;
        if (count < 1 || count > std::uint64_t(1) << 40)
            refuse("the tag '",
                   key,
                   "' on item ",
                   tag.offset,
                   " holds ",
                   tag.value,
                   ": must be a whole number from 1 to 2^40");
        return count;
    }
    return std::nullopt;
}

//! The length of the packet that starts at \p item, from that item's \p tags.
inline std::uint64_t
packet_length(const std::vector<tag_t>& tags, const pmt::pmt_t& key, std::uint64_t item)
{
    if (const auto length = count_in(tags, key))
        return *length;
    std::string others;
    for (const tag_t& tag : tags)
        if (pmt::is_integer(tag.value) || pmt::is_uint64(tag.value))
            others += text(others.empty() ? ". It has '" : ", '", tag.key, "'");
    refuse("item ",
           item,
           " starts a packet but has no '",
           key,
           "' tag: check the length tag key",
           others);
}

//! The offset of the earliest of \p tags, or \p end if that is less.
inline std::uint64_t first_offset(const std::vector<tag_t>& tags, std::uint64_t end)
{
    for (const tag_t& tag : tags)
        end = std::min(end, tag.offset);
    return end;
}

} // namespace gr::ofdm_im
