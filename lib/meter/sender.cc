// SPDX-License-Identifier: GPL-3.0-or-later
#include "meter/sender.h"

#include "support/require.h"

namespace gr::ofdm_im {
namespace {

//! The modulator turns down a burst that would pass 1, which would cost the schemes with
//! higher peaks some power. So it works this far below, and the gain makes up for that.
constexpr float backoff = 64;

} // namespace

meter_sender::meter_sender(const meter_plan& plan,
                           const burst_settings& settings,
                           std::vector<double> powers,
                           std::optional<std::int64_t> rounds)
    : d_plan(plan), d_settings(settings), d_powers(std::move(powers)),
      d_rounds_left(rounds)
{
    require(int(d_powers.size()) == plan.rates(), "each rate needs its power");
    require(rounds.value_or(0) >= 0, "rounds must be 0 or more");
    require(!settings.peak,
            "the meter takes no peak, which would give each scheme another power");
    require(settings.rate == 0, "the meter takes no rate: it sends each in turn");
    require(settings.pad_multiple == 1,
            "the meter takes no pad_multiple: its receiver needs gaps of one length");
    require(settings.amplitude > 0 && settings.amplitude <= 1,
            "amplitude = ",
            settings.amplitude,
            ": must be above 0 and at most 1");
    const double top_db = plan.top_db();
    require(settings.amplitude * std::pow(10, top_db / 20) <= 1 + 1e-6,
            "a level of ",
            top_db,
            " dB takes the amplitude ",
            settings.amplitude,
            " past 1, where radios clip: give levels of 0 dB and below");
    d_settings.amplitude /= backoff;
}

std::optional<meter_sender::frame> meter_sender::next()
{
    if (d_rounds_left == 0)
        return std::nullopt;
    const int number = d_number, rate = d_plan.rate_of(number);
    d_number = d_plan.after(number);
    if (d_rounds_left && d_plan.point_of(d_number) == 0)
        --*d_rounds_left;
    const double power = std::pow(10, d_plan.level_db_of(number) / 10) / d_powers[rate];
    return frame{
        d_plan.payload_of(number), number, rate, float(backoff * std::sqrt(power))
    };
}

} // namespace gr::ofdm_im
