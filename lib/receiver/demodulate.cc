// SPDX-License-Identifier: GPL-3.0-or-later
// The one member of frame_format that needs the receiver.

#include "receiver/deframer.h"

#include <algorithm>

namespace gr::ofdm_im {

std::vector<packet> frame_format::demodulate(const gr_complex* samples,
                                             size_t count) const
{
    deframer receiver(*this);
    receiver.push(samples, count);
    receiver.flush();
    std::vector<packet> packets = receiver.take_packets();
    std::stable_sort(
        packets.begin(), packets.end(), [](const packet& a, const packet& b) {
            return a.position < b.position;
        });
    return packets;
}

} // namespace gr::ofdm_im
