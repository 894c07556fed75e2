// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/frame_layout.h"
#include "receiver/signal/symbol_reader.h"

#include <functional>

namespace gr::ofdm_im {

//! Where a pass read a symbol, and the phase that it found at place 0, with its slope.
struct symbol_trace {
    std::int64_t window;
    double phase, slope;
};

/*!
 * Goes back over a frame, with the channel that the last pass found, and shows what that
 * channel and the likeliest carriers leave unexplained. Symbols count from sync word 1,
 * and are read with the reader's repairs as they are at each call.
 */
class replay
{
public:
    //! Writes the likeliest data carriers x of a symbol, counted from the header.
    using guesser = std::function<void(
        size_t symbol, const gr_complex* y, const gr_complex* h, gr_complex* x)>;

    const frame_layout& layout;
    symbol_reader& reader;
    sample_view samples;
    const std::vector<symbol_trace>& symbols;
    const std::vector<gr_complex>& gains;
    guesser guess;

    //! Writes a value for each FFT bin, and returns their energy.
    float errors(size_t symbol, gr_complex* out) const;

    //! Whether the guessed carriers are likelier than none at all in every symbol from
    //! \p first on.
    bool likelier_than_silence(size_t first) const;
};

} // namespace gr::ofdm_im
