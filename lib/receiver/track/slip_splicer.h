// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/symbol_reader.h"

namespace gr::ofdm_im {

/*!
 * Mends the symbol in which samples slipped, where a frame has too few symbols to lose
 * one.
 *
 * Its samples match the pilots' waveform up to the slip, and a shifted one from there on.
 * With many pilots, that places the slip to a small share of the symbol.
 */
class slip_splicer
{
public:
    static constexpr size_t least_pilots = 16;

    explicit slip_splicer(const carrier_map& carriers);

    /*!
     * \p bins are the span of the symbol that \p reader has just read, and \p channel
     * that of the symbol before. If samples have slipped, it puts \p bins right and
     * returns how many were lost, or if negative, repeated.
     */
    int splice(symbol_reader& reader,
               const gr_complex* channel,
               const point_list& pilot_row,
               gr_complex* bins);

private:
    const carrier_map& d_map;
    transform<false> d_ifft;
};

} // namespace gr::ofdm_im
