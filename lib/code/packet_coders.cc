// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/conv_coders.h"
#include "code/ldpc_coders.h"
#include "code/uncoded.h"

namespace gr::ofdm_im {

std::unique_ptr<packet_encoder> packet_encoder::make(const scheme& payload,
                                                     const coding& settings,
                                                     const scrambler& padding)
{
    if (settings.code == coding::family::conv)
        return std::make_unique<conv_encoder>(payload, settings, padding);
    if (settings.code == coding::family::ldpc)
        return std::make_unique<ldpc_encoder>(payload, settings);
    return std::make_unique<uncoded_encoder>(payload, settings, padding);
}

std::unique_ptr<packet_decoder> packet_decoder::make(const scheme& payload,
                                                     const coding& settings,
                                                     const scrambler& padding)
{
    if (settings.code == coding::family::conv)
        return std::make_unique<conv_decoder>(payload, settings, padding);
    if (settings.code == coding::family::ldpc)
        return std::make_unique<ldpc_decoder>(payload, settings);
    return std::make_unique<uncoded_decoder>(payload, settings, padding);
}

} // namespace gr::ofdm_im
