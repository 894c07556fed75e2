// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modulator/modulator.h"

#include <list>
#include <mutex>

namespace gr::ofdm_im {

//! Keeps a format's modulators between calls, as making one takes longer than a burst.
//! It has one for each thread that has called at the same time as another.
class modulator_pool
{
public:
    template <class Format>
    std::vector<gr_complex> modulate(const Format& format,
                                     const envelope_settings& settings,
                                     const uint8_t* payload,
                                     size_t size,
                                     int number,
                                     int kind)
    {
        std::list<modulator> mine;
        if (std::lock_guard lock(d_mutex); !d_idle.empty())
            mine.splice(mine.end(), d_idle, d_idle.begin());
        modulator& sender = mine.empty()
                                ? mine.emplace_back(frame_catalog(format), settings)
                                : mine.front();
        sender.set(settings);
        const size_t length =
            sender.kinds().layout(kind).frame_samples(size) + sender.tail();
        std::vector<gr_complex> samples(sender.kinds().tx_antennas() * length);
        sender.modulate(payload, size, number, { samples.data(), length }, kind);
        std::lock_guard lock(d_mutex);
        d_idle.splice(d_idle.begin(), mine);
        return samples;
    }

private:
    std::mutex d_mutex;
    std::list<modulator> d_idle;
};

} // namespace gr::ofdm_im
