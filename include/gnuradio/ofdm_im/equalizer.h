// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/digital/ofdm_equalizer_base.h>
#include <gnuradio/ofdm_im/scheme.h>

namespace gr::ofdm_im {

/*!
 * \brief An OFDM-IM equaliser for digital::ofdm_frame_equalizer_vcvc.
 *
 * It decides each symbol with every carrier weighted by its gain, and tracks the channel
 * by pilots and decisions. Its output is those decisions, because the stock serializer
 * cannot pass the gains on. With \p soft it is y / h, for plots.
 *
 * The carrier lists are the stock allocator's, and all sets of data carriers have
 * one size. DC is in the middle of each symbol. \p symbols_skipped counts the
 * header symbols, which have used sets and rows of those lists. Each block needs its own
 * equaliser.
 */
class OFDM_IM_API equalizer : public digital::ofdm_equalizer_base
{
public:
    using sptr = std::shared_ptr<equalizer>;

    static sptr make(const scheme& s,
                     int fft_len,
                     const std::vector<std::vector<int>>& occupied_carriers,
                     const std::vector<std::vector<int>>& pilot_carriers,
                     const std::vector<point_list>& pilot_symbols,
                     int symbols_skipped = 1,
                     bool soft = false);

protected:
    using ofdm_equalizer_base::ofdm_equalizer_base;
};

} // namespace gr::ofdm_im
