// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <vector>

namespace gr::ofdm_im {

//! Output items that wait for room in a block's buffer.
template <class T>
class item_queue
{
public:
    bool empty() const { return d_next == d_items.size(); }

    //! Where to put new items. They leave after any that are there.
    std::vector<T>& items() { return d_items; }

    void clear()
    {
        d_items.clear();
        d_next = 0;
    }

    //! Gives up to \p room items, and returns how many.
    std::size_t pop(T* out, std::size_t room)
    {
        const std::size_t count = std::min(room, d_items.size() - d_next);
        std::copy_n(d_items.data() + d_next, count, out);
        d_next += count;
        if (empty())
            clear();
        return count;
    }

private:
    std::vector<T> d_items;
    std::size_t d_next = 0;
};

} // namespace gr::ofdm_im
