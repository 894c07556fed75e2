// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/beams.h"

#include "code/parts/scrambler.h"
#include "support/require.h"

#include <cmath>

namespace gr::ofdm_im {

beams::beams(const carrier_map& carriers, int antennas, int cp_len) : antennas(antennas)
{
    // The phase between two antennas goes round at least one and a half times in the
    // span.
    const int delay = divide_up(3 * carriers.fft_len, 2 * carriers.span);
    require(cp_len >= delay * (antennas - 1),
            "cp_len = ",
            cp_len,
            ": must be at least ",
            delay * (antennas - 1),
            " for ",
            antennas,
            " transmit antennas");
    for (int antenna = 0; antenna < antennas; ++antenna) {
        point_list& own = turns.emplace_back();
        for (int place = 0; place < carriers.span; ++place)
            own.emplace_back(std::polar(1.0,
                                        -2 * M_PI * (carriers.lowest + place) * antenna *
                                            delay / carriers.fft_len));
    }
    for (size_t j = 0; j < training_symbols() * carriers.data_count; ++j)
        training.push_back(2 * scrambler::long_period().bit(j) - 1);
}

} // namespace gr::ofdm_im
