// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulator/modulator.h"

namespace gr::ofdm_im {

//! Makes a burst of each packet: its frame, and the zeros around it. The blocks and the
//! command tx share it. Not for use by two threads at once.
class OFDM_IM_API burst_maker
{
public:
    static constexpr int max_padding = 1 << 24;

    //! Throws if any of the settings is bad.
    burst_maker(const any_format& format, const burst_settings& settings);

    const frame_catalog& kinds() const { return d_modulator.kinds(); }
    const burst_settings& settings() const { return d_settings; }

    //! Throws unless the format has this rate. Sliders give their numbers as floats.
    int checked_rate(double rate) const;

    //! So many samples, rounded up to pad_multiple.
    size_t rounded(size_t samples) const;
    //! Of a burst, on each antenna.
    size_t length(size_t payload_bytes, int rate) const;

    //! Writes length() samples for each antenna in turn.
    void make(const uint8_t* payload, size_t size, int number, int rate, gr_complex* out);

private:
    const burst_settings d_settings;
    modulator d_modulator;
};

} // namespace gr::ofdm_im
