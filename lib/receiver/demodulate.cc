// SPDX-License-Identifier: GPL-3.0-or-later
// The members of the two formats that need the receiver.

#include "receiver/deframer.h"

#include <utility>

namespace gr::ofdm_im {
namespace {

std::vector<packet>
read_all(frame_catalog kinds, const gr_complex* samples, size_t count, double effort)
{
    deframer receiver(std::move(kinds), effort);
    receiver.push(samples, count);
    receiver.flush();
    return receiver.take_packets();
}

} // namespace

std::vector<packet>
frame_format::demodulate(const gr_complex* samples, size_t count, double effort) const
{
    return read_all(*this, samples, count, effort);
}

std::vector<packet>
adaptive_format::demodulate(const gr_complex* samples, size_t count, double effort) const
{
    return read_all(*this, samples, count, effort);
}

} // namespace gr::ofdm_im
