// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/parts/crc.h"

#include <gnuradio/digital/crc.h>

namespace gr::ofdm_im {

uint8_t crc8(const uint8_t* bytes, size_t size)
{
    static digital::crc crc(8, 0x07, 0xFF, 0x00, false, false);
    return crc.compute(bytes, size);
}

std::uint32_t crc32(const uint8_t* bytes, size_t size)
{
    static digital::crc crc(32, 0x04C11DB7, 0xFFFFFFFF, 0xFFFFFFFF, true, true);
    return crc.compute(bytes, size);
}

} // namespace gr::ofdm_im
