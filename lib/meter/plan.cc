// SPDX-License-Identifier: GPL-3.0-or-later
#include "meter/plan.h"

#include "support/require.h"

#include <numeric>

namespace gr::ofdm_im {
namespace {

constexpr double widest_level_db = 100;

//! SplitMix64, by Steele, Lea and Flood.
std::uint64_t next_random(std::uint64_t& state)
{
    std::uint64_t z = state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

} // namespace

meter_plan::meter_plan(const any_format& format,
                       int packet_bytes,
                       std::vector<double> levels_db)
    : d_format(format), d_packet_bytes(packet_bytes), d_levels_db(std::move(levels_db))
{
    const frame_catalog kinds(format);
    require(kinds.tx_antennas() == 1, "the meter is for one transmit antenna");
    require_range("packet_bytes", packet_bytes, 1, frame_format::max_payload);
    for (int rate = 0; rate < std::max(1, kinds.named_rates()); ++rate)
        d_frame_samples.push_back(kinds.layout(rate).frame_samples(packet_bytes));
    const size_t frames = rates() * d_levels_db.size();
    require(frames > 0, "levels_db is empty: give at least one level");
    require(frames <= most_points,
            "the rates and levels_db give ",
            frames,
            " frames a round, and the most is ",
            most_points);

    // The payloads depend on these, so that two ends which differ in them notice.
    std::vector<std::int32_t> shared{ rates() };
    for (const double db : d_levels_db) {
        require(std::abs(db) <= widest_level_db,
                "levels_db has ",
                db,
                ": each must be from -100 to 100");
        const std::int32_t hundredths = std::lround(100 * db);
        require(std::find(shared.begin() + 1, shared.end(), hundredths) == shared.end(),
                "levels_db has ",
                db,
                " twice");
        shared.push_back(hundredths);
    }
    d_key = crc32(reinterpret_cast<const uint8_t*>(shared.data()), 4 * shared.size());
}

std::vector<uint8_t> meter_plan::payload_of(int number) const
{
    std::vector<uint8_t> bytes(divide_up(d_packet_bytes, 8) * 8);
    std::uint64_t state = std::uint64_t(d_key) << 32 | number;
    for (size_t j = 0; j < bytes.size(); j += 8) {
        const std::uint64_t value = next_random(state);
        std::memcpy(&bytes[j], &value, 8);
    }
    bytes.resize(d_packet_bytes);
    return bytes;
}

std::int64_t meter_plan::samples(int number, std::int64_t count) const
{
    std::int64_t sum =
        count / rates() *
        std::accumulate(d_frame_samples.begin(), d_frame_samples.end(), std::int64_t(0));
    for (int j = 0; j < count % rates(); ++j)
        sum += d_frame_samples[rate_of(number + j)];
    return sum;
}

} // namespace gr::ofdm_im
