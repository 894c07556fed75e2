// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/symbol_reader.h"

namespace gr::ofdm_im {

/*!
 * Corrects the symbol in which samples slipped, where a frame has too few symbols to lose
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

    struct slip {
        int lost = 0;  //!< samples, or if negative, repeated
        int first = 0; //!< in the window
    };

    //! \p bins are the span of the \p symbol that \p reader has just read, and \p channel
    //! that of the symbol before.
    slip find(symbol_reader& reader,
              const gr_complex* channel,
              size_t symbol,
              const gr_complex* bins);

    //! Puts the \p bins of that symbol right, on any antenna.
    void splice(symbol_reader& reader, slip found, gr_complex* bins) const;

private:
    const carrier_map& d_map;
    transform<false> d_ifft;
};

} // namespace gr::ofdm_im
