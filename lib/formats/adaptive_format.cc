// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/ladder.h"
#include "modulator/modulator_pool.h"
#include "support/require.h"

#include <utility>

namespace gr::ofdm_im {
namespace {

std::vector<frame_format> standard_rates(int fft_len, int cp_len, bool moving_pilots)
{
    check_fft_len(fft_len);
    std::vector<frame_format> rates;
    for (const rung& step : standard_ladder) {
        scheme::config payload;
        payload.n = 3 * fft_len / 4;
        payload.k = step.half_active ? payload.n / 2 : payload.n;
        payload.constellation = scheme::points(step.constellation);
        frame_format::config settings;
        settings.fft_len = fft_len;
        settings.cp_len = cp_len;
        settings.moving_pilots = moving_pilots;
        settings.fec = step.fec;
        settings.shaped_bits = step.shaped_bits;
        rates.emplace_back(scheme(payload), settings);
    }
    return rates;
}

} // namespace

adaptive_format::adaptive_format(int fft_len, int cp_len)
    : adaptive_format(fft_len, cp_len, false)
{
}

adaptive_format::adaptive_format(int fft_len, int cp_len, bool moving_pilots)
    : adaptive_format(standard_rates(fft_len, cp_len, moving_pilots))
{
}

adaptive_format::adaptive_format(std::vector<frame_format> rates)
    : d_rates(std::move(rates)), d_modulators(std::make_shared<modulator_pool>())
{
    require(!d_rates.empty() && d_rates.size() <= max_rates,
            "rates has ",
            d_rates.size(),
            " formats: must have 1 to ",
            max_rates);
    for (const frame_format& format : d_rates) {
        const int rate = d_layouts.size();
        require(format.settings().tx_antennas == 1,
                "rate ",
                rate,
                " has ",
                format.settings().tx_antennas,
                " transmit antennas: an adaptive_format has one");
        require_same_carriers(
            d_rates[0].settings(), format.settings(), text("rates 0 and ", rate));
        d_layouts.push_back(
            std::make_shared<frame_layout>(format.scheme(), format.settings(), rate));
    }
}

size_t adaptive_format::frame_samples(size_t payload_bytes, int rate) const
{
    require_range("rate", rate, 0, d_rates.size() - 1);
    return d_layouts[rate]->frame_samples(payload_bytes);
}

std::vector<gr_complex> adaptive_format::modulate(const uint8_t* payload,
                                                  size_t size,
                                                  int rate,
                                                  int number,
                                                  float amplitude,
                                                  int rolloff,
                                                  std::optional<float> peak) const
{
    require_range("rate", rate, 0, d_rates.size() - 1);
    return d_modulators->modulate(
        *this, { amplitude, rolloff, peak }, payload, size, number, rate);
}

} // namespace gr::ofdm_im
