// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frame/body.h"
#include "frame/header.h"

#include <gnuradio/ofdm_im/settings.h>

namespace gr::ofdm_im {

/*!
 * The kinds of frame that one modulator sends or one deframer reads, with their coders.
 * They share their carriers, pilots and sync words. Not for use by two threads at once.
 */
class OFDM_IM_API frame_catalog
{
public:
    //! Throws unless the two formats share their carriers.
    explicit frame_catalog(const any_format& format,
                           const std::optional<adaptive_format>& also = std::nullopt);
    frame_catalog(frame_catalog&&) = default;
    //! The copy has coders of its own.
    frame_catalog(const frame_catalog& other);

    //! For what all kinds share. It is coded if any is, and none has a longer header.
    const std::shared_ptr<const frame_layout>& common() const { return d_common; }

    //! A sender has one frame_format, or one antenna.
    int tx_antennas() const { return d_kinds.back().layout->senders.antennas; }
    //! Throws unless so many can read every kind.
    void require_rx_antennas(int count) const;

    //! How many rates a header may name. They come first among the kinds.
    int named_rates() const { return d_named_rates; }

    const frame_layout& layout(int kind) const { return *d_kinds[kind].layout; }
    body_encoder& encoder(int kind) { return made(d_kinds[kind].encoder, kind); }
    body_decoder& decoder(int kind) { return made(d_kinds[kind].decoder, kind); }

    //! The data carriers of the header's symbols.
    std::vector<gr_complex> encode_header(header_fields fields);

    //! \p soft has a value for each data carrier of common()'s header symbols.
    std::optional<header_fields> decode_header(const float* soft);

private:
    struct kind {
        std::shared_ptr<const frame_layout> layout;
        std::optional<body_encoder> encoder;
        std::optional<body_decoder> decoder;
    };

    //! Most users need one of the two, for few of the kinds.
    template <class Coder>
    Coder& made(std::optional<Coder>& coder, int kind)
    {
        return coder ? *coder : coder.emplace(layout(kind));
    }

    void add(const std::shared_ptr<const frame_layout>& layout);

    std::vector<kind> d_kinds;
    std::shared_ptr<const frame_layout> d_common;
    int d_named_rates = 0;
    std::optional<header_coder> d_headers[3]; //!< of each air format
};

} // namespace gr::ofdm_im
