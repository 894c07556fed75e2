// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/frame_layout.h"
#include "receiver/signal/sample_view.h"

namespace gr::ofdm_im {

/*!
 * A noise blanker for the search and the acquisition, which know no level yet. It zeroes
 * impulse noise, which we call *clicks*.
 *
 * A click is far louder than the samples on both sides of it, which the start or the end
 * of a strong frame is not. Results do not depend on how the stream is cut.
 */
class click_blanker
{
public:
    //! blanked() reads this many samples before and after its range.
    static constexpr int margin = 80;

    explicit click_blanker(const frame_layout& layout);

    //! A view of the range, valid until the next call. It is \p samples if there is no
    //! click.
    sample_view blanked(sample_view samples, std::int64_t first, std::int64_t end);

private:
    bool d_enabled = true;
    std::vector<gr_complex> d_copy;
};

} // namespace gr::ofdm_im
