// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/carrier_map.h"

namespace gr::ofdm_im {

/*!
 * How air format 3 sends one signal from several antennas. In each *beam*, every antenna
 * has a sign and a cyclic delay, so that in no direction do all carriers cancel.
 *
 * The sync words, the header and all pilots take beam 0, and so look to a receiver like
 * one antenna's. Each other beam has a few training symbols.
 */
struct beams {
    static constexpr int training_a_beam = 2;

    //! Throws if the prefix has no room for the delays.
    beams(const carrier_map& carriers, int antennas, int cp_len);

    int training_symbols() const { return training_a_beam * (antennas - 1); }
    static int beam_of(int training_symbol)
    {
        return 1 + training_symbol / training_a_beam;
    }

    //! Of size 1.
    gr_complex weight(int beam, int antenna, int place) const
    {
        const int shared = beam & antenna;
        return shared == 1 || shared == 2 ? -turns[antenna][place]
                                          : turns[antenna][place];
    }

    int antennas;
    std::vector<point_list> turns; //!< of each antenna's delay, over the span
    point_list training;           //!< the data carriers of all its symbols
};

} // namespace gr::ofdm_im
