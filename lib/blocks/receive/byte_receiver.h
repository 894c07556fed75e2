// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/receive/receiver_block.h"

#include <deque>
#include <utility>

namespace gr::ofdm_im {

//! A receiver whose payloads leave as one stream of bytes.
class byte_receiver : public receiver_block
{
public:
    bool start() override
    {
        // Every start has empty buffers, so a payload that had begun has lost its head.
        if (std::exchange(d_given, 0) > 0)
            d_payloads.pop_front();
        return receiver_block::start();
    }

protected:
    using receiver_block::receiver_block;
    using tag_list = std::vector<std::pair<pmt::pmt_t, long>>;

    //! The \p tags go on its first byte.
    void enqueue(std::vector<uint8_t> bytes, tag_list tags)
    {
        d_payloads.push_back({ std::move(bytes), std::move(tags) });
    }

    //! For the next payload that begins, unless it has tags of its own.
    void tag_next(tag_list tags) { d_next_tags = std::move(tags); }

private:
    struct payload {
        std::vector<uint8_t> bytes;
        tag_list tags;
    };

    bool has_bytes() const final { return !d_payloads.empty(); }

    int give_bytes(void* out, int room) final
    {
        int written = 0;
        while (written < room && has_bytes()) {
            const payload& next = d_payloads.front();
            if (d_given == 0) {
                for (const auto& [key, value] :
                     next.tags.empty() ? d_next_tags : next.tags)
                    add_item_tag(
                        0, nitems_written(0) + written, key, pmt::from_long(value));
                d_next_tags.clear();
            }
            const int count = std::min<int>(room - written, next.bytes.size() - d_given);
            std::copy_n(
                &next.bytes[d_given], count, static_cast<uint8_t*>(out) + written);
            written += count;
            d_given += count;
            if (d_given == next.bytes.size()) {
                d_payloads.pop_front();
                d_given = 0;
            }
        }
        return written;
    }

    std::deque<payload> d_payloads;
    tag_list d_next_tags;
    size_t d_given = 0; //!< bytes of the first
};

} // namespace gr::ofdm_im
