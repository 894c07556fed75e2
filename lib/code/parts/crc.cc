// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/parts/crc.h"

#include <gnuradio/digital/crc.h>
#include <isa-l/crc.h>

namespace gr::ofdm_im {

uint8_t crc8(const uint8_t* bytes, size_t size)
{
    static digital::crc crc(8, 0x07, 0xFF, 0x00, false, false);
    return crc.compute(bytes, size);
}

std::uint32_t crc32(const uint8_t* bytes, size_t size)
{
    return crc32_gzip_refl(0, bytes, size);
}

} // namespace gr::ofdm_im
