// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/parts/crc.h"
#include "modulator/trials.h"
#include "support/require.h"
#include "support/decibels.h"

#include <gnuradio/ofdm_im/adaptive_format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::ofdm_im {
namespace {

//! Of the antennas' best sum, on each carrier, at any scale.
std::vector<double> carrier_powers(int fft_len, const packet& measured)
{
    const size_t rows = measured.channel.size() / fft_len;
    require(rows > 0 && measured.channel.size() == rows * fft_len,
            "the packet's channel has ",
            measured.channel.size(),
            " gains: must have fft_len = ",
            fft_len,
            " for each antenna");
    std::vector<double> powers(fft_len), own(fft_len);
    for (size_t row = 0; row < rows; ++row) {
        for (int c = 0; c < fft_len; ++c)
            own[c] = std::norm(gr_complexd(measured.channel[row * fft_len + c]));
        const double energy = std::accumulate(own.begin(), own.end(), 0.0);
        const double weight =
            rows > 1 && measured.antenna_snr_db.size() == rows && energy > 0
                ? from_db(measured.antenna_snr_db[row]) / energy
                : 1;
        for (int c = 0; c < fft_len; ++c)
            powers[c] += weight * own[c];
    }
    return powers;
}

//! Of the data carriers, for noise of variance 1.
point_list data_gains(const carrier_map& carriers, const packet& measured, double snr_db)
{
    const std::vector<double> powers = carrier_powers(carriers.fft_len, measured);
    const double energy = std::accumulate(powers.begin(), powers.end(), 0.0);
    require(energy > 0 && std::isfinite(energy),
            "the packet's channel must be finite, and not all 0");
    point_list gains;
    for (const int place : carriers.sets[0].data)
        gains.emplace_back(
            std::sqrt(powers[carriers.fft_len / 2 + carriers.lowest + place] *
                      from_db(snr_db) * carriers.fft_len / energy));
    return gains;
}

bool within_capacity(const frame_layout& layout, const point_list& gains, size_t bytes)
{
    double bits = 0;
    for (const gr_complex gain : gains)
        bits += std::log2(1 + std::norm(gain));
    return bits * layout.payload_symbols(bytes) >= 8 * bytes;
}

} // namespace

int adaptive_format::fastest_rate(const packet& measured,
                                  size_t payload_bytes,
                                  double margin_db) const
{
    require(std::isfinite(margin_db), "margin_db = ", margin_db, ": must be finite");
    require(!std::isnan(measured.snr_db), "the packet's snr_db is not a number");
    require(measured.dip_db >= 0 && measured.fade_db >= 0,
            "the packet's dip_db and fade_db must be 0 or more");
    const float dip = std::pow(10, -std::min(measured.dip_db, 100.0) / 20);
    const point_list gains =
        data_gains(d_layouts[0]->carriers,
                   measured,
                   measured.snr_db - std::min(measured.fade_db, 200.0) - margin_db);

    std::vector<std::pair<size_t, int>> by_length;
    for (size_t rate = 0; rate < d_rates.size(); ++rate)
        by_length.emplace_back(frame_samples(payload_bytes, rate), rate);
    std::sort(by_length.begin(), by_length.end());
    const size_t bytes = payload_bytes + crc_bytes;
    for (const auto& [length, rate] : by_length)
        if (within_capacity(*d_layouts[rate], gains, bytes) &&
            passes_trials(*d_layouts[rate], gains, dip, bytes))
            return rate;
    const auto slower = [](const frame_format& a, const frame_format& b) {
        return a.bits_per_carrier() < b.bits_per_carrier();
    };
    return std::min_element(d_rates.begin(), d_rates.end(), slower) - d_rates.begin();
}

} // namespace gr::ofdm_im
