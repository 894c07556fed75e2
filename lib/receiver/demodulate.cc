// SPDX-License-Identifier: GPL-3.0-or-later
// The members of the two formats that need the receiver.

#include "receiver/deframer.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

std::vector<packet> read_all(frame_catalog kinds, const gr_complex* samples, size_t count)
{
    deframer receiver(std::move(kinds));
    receiver.push(samples, count);
    receiver.flush();
    std::vector<packet> packets = receiver.take_packets();
    std::stable_sort(
        packets.begin(), packets.end(), [](const packet& a, const packet& b) {
            return a.position < b.position;
        });
    return packets;
}

} // namespace

std::vector<packet> frame_format::demodulate(const gr_complex* samples,
                                             size_t count) const
{
    return read_all(*this, samples, count);
}

std::vector<packet> adaptive_format::demodulate(const gr_complex* samples,
                                                size_t count) const
{
    return read_all(*this, samples, count);
}

} // namespace gr::ofdm_im
