// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulator/burst_maker.h"

#include "support/require.h"

#include <cmath>

namespace gr::ofdm_im {

burst_maker::burst_maker(const any_format& format, const burst_settings& settings)
    : d_settings(settings),
      d_modulator(frame_catalog(format),
                  { settings.amplitude, settings.rolloff, settings.peak })
{
    require_range("pad_front", settings.pad_front, 0, max_padding);
    require_range("pad_back", settings.pad_back, 0, max_padding);
    require_range("pad_multiple", settings.pad_multiple, 1, max_padding);
    require_range("pad_idle", settings.pad_idle, 0, max_padding);
    checked_rate(settings.rate);
}

int burst_maker::checked_rate(double rate) const
{
    require(rate == std::floor(rate) && std::abs(rate) < 1e10,
            "rate = ",
            rate,
            ": must be the number of a rate");
    const int named = kinds().named_rates();
    require(named > 0 || rate == 0,
            "rate = ",
            rate,
            ": a frame_format has only rate 0. Take an adaptive_format");
    require_range("rate", rate, 0, std::max(0, named - 1));
    return rate;
}

size_t burst_maker::rounded(size_t samples) const
{
    const size_t multiple = d_settings.pad_multiple;
    return divide_up(samples, multiple) * multiple;
}

size_t burst_maker::length(size_t payload_bytes, int rate) const
{
    return rounded(d_settings.pad_front +
                   kinds().layout(rate).frame_samples(payload_bytes) +
                   d_modulator.tail() + d_settings.pad_back);
}

void burst_maker::make(
    const uint8_t* payload, size_t size, int number, int rate, gr_complex* out)
{
    const size_t stride = length(size, rate);
    std::fill_n(out, kinds().tx_antennas() * stride, 0);
    d_modulator.modulate(
        payload, size, number, { out + d_settings.pad_front, stride }, rate);
}

} // namespace gr::ofdm_im
