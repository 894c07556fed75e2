// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/defaults.h"
#include "modulator/modulator_pool.h"
#include "support/require.h"

namespace gr::ofdm_im {
namespace {

//! With signed numbers. Without a first set, they are the \p defaults.
carrier_lists given_or(const char* name,
                       const std::optional<std::vector<int>>& first,
                       const carrier_lists& more,
                       carrier_lists defaults,
                       const frame_format::config& c)
{
    require(first || more.empty(), "more_", name, " needs ", name, ", the first set");
    if (!first)
        return defaults;
    carrier_lists sets = all_sets(first, more);
    for (std::vector<int>& set : sets)
        set = signed_carriers(name, set, c.fft_len);
    require(!c.moving_pilots || sets == defaults,
            "moving_pilots sets the carriers: leave out ",
            name,
            ", or leave out moving_pilots and give a set for each symbol");
    return sets;
}

frame_format::config with_defaults(frame_format::config c)
{
    check_fft_len(c.fft_len);
    require_range("cp_len", c.cp_len, 0, c.fft_len / 2);

    const carrier_lists pilots =
        given_or("pilot_carriers",
                 c.pilot_carriers,
                 c.more_pilot_carriers,
                 c.moving_pilots ? moving_pilot_carriers(c.fft_len)
                                 : carrier_lists{ default_pilot_carriers(c.fft_len) },
                 c);
    carrier_lists rest;
    for (const std::vector<int>& set : pilots)
        rest.push_back(default_occupied_carriers(c.fft_len, set));
    const carrier_lists data = given_or(
        "occupied_carriers", c.occupied_carriers, c.more_occupied_carriers, rest, c);
    require(data[0].size() >= header_bits,
            "occupied_carriers has ",
            data[0].size(),
            " carriers: the header needs ",
            header_bits);
    c.pilot_carriers = pilots[0];
    c.more_pilot_carriers.assign(pilots.begin() + 1, pilots.end());
    c.occupied_carriers = data[0];
    c.more_occupied_carriers.assign(data.begin() + 1, data.end());
    std::vector<int> used;
    for (const carrier_lists* sets : { &data, &pilots })
        for (const std::vector<int>& set : *sets)
            used.insert(used.end(), set.begin(), set.end());
    for (const std::vector<int>& set : pilots)
        require(c.pilot_symbols || set.size() == pilots[0].size(),
                "pilot_carriers has sets of several sizes: give pilot_symbols, with a "
                "row for each set");
    c.pilot_symbols = c.pilot_symbols.value_or(default_pilot_symbols(pilots[0].size()));
    c.sync_word1 = c.sync_word1.value_or(default_sync_word(1, c.fft_len, used));
    c.sync_word2 = c.sync_word2.value_or(default_sync_word(2, c.fft_len, used));
    return c;
}

std::shared_ptr<const frame_layout> layout_of(const scheme& payload,
                                              const frame_format::config& complete)
{
    require_range("tx_antennas", complete.tx_antennas, 1, 2);
    if (complete.tx_antennas == 1)
        return std::make_shared<frame_layout>(payload, complete);
    return std::make_shared<frame_layout>(mimo_scheme(payload, complete.tx_antennas),
                                          complete);
}

std::shared_ptr<const frame_layout> layout_of(const spatial_scheme& use,
                                              frame_format::config complete)
{
    require(use.antennas() == 2 || use.antennas() == 4,
            "the spatial_scheme has ",
            use.antennas(),
            " antennas: a frame takes 2 or 4");
    require(complete.tx_antennas == 1 || complete.tx_antennas == use.antennas(),
            "tx_antennas = ",
            complete.tx_antennas,
            ", but the spatial_scheme has ",
            use.antennas());
    complete.tx_antennas = use.antennas();
    return std::make_shared<frame_layout>(
        mimo_scheme(use, complete.occupied_carriers->size()), complete);
}

} // namespace

frame_format::frame_format(const ofdm_im::scheme& payload)
    : frame_format(payload, config())
{
}

frame_format::frame_format(const ofdm_im::scheme& payload, const config& settings)
    : d_layout(layout_of(payload, with_defaults(settings))),
      d_modulators(std::make_shared<modulator_pool>())
{
}

frame_format::frame_format(const spatial_scheme& use) : frame_format(use, config()) {}

frame_format::frame_format(const spatial_scheme& use, const config& settings)
    : d_layout(layout_of(use, with_defaults(settings))),
      d_modulators(std::make_shared<modulator_pool>())
{
}

int frame_format::least_rx_antennas() const { return d_layout->least_rx_antennas(); }

const scheme& frame_format::scheme() const { return d_layout->payload; }

const frame_format::config& frame_format::settings() const { return d_layout->settings; }

int frame_format::air_format() const { return d_layout->version; }

double frame_format::bits_per_carrier() const
{
    return d_layout->code.bits_per_carrier() * d_layout->senders.antennas;
}

size_t frame_format::frame_samples(size_t payload_bytes) const
{
    return d_layout->frame_samples(payload_bytes);
}

std::vector<gr_complex> frame_format::modulate(const uint8_t* payload,
                                               size_t size,
                                               int number,
                                               float amplitude,
                                               int rolloff,
                                               std::optional<float> peak) const
{
    return d_modulators->modulate(
        *this, { amplitude, rolloff, peak }, payload, size, number, 0);
}

} // namespace gr::ofdm_im
