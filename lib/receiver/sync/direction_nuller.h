// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/antenna_mix.h"

namespace gr::ofdm_im {

/*!
 * Cancels a loud signal from one direction for the search, which knows no frame yet.
 *
 * Each block of the stream is mixed by what the antennas had in common in the block
 * before, if that was most of their power. It may have been a frame, which does no harm:
 * the first antenna stays as it is, and has such a frame well above its noise. Results do
 * not depend on how the stream is cut.
 */
class direction_nuller
{
public:
    static constexpr int block = 256;
    //! It reads so many samples before a range.
    static constexpr int history = 2 * block + 2 * antenna_mix::reach;

    //! A view of \p blanked in the range, valid until the next call. \p samples have the
    //! history.
    antenna_views nulled(const antenna_views& samples,
                         const antenna_views& blanked,
                         std::int64_t first,
                         std::int64_t end);

    //! For a position in the last range.
    const antenna_mix& mix_at(std::int64_t position) const
    {
        return d_mixes[(position - d_first) / block];
    }

private:
    std::int64_t d_first = 0; //!< of the block that has the first mix
    std::vector<antenna_mix> d_mixes;
    std::vector<gr_complex> d_copy;
};

} // namespace gr::ofdm_im
