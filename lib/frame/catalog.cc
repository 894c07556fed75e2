// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame/catalog.h"

#include "support/require.h"

namespace gr::ofdm_im {
namespace {

int rate_field(const frame_layout& layout)
{
    return layout.mimo ? layout.mimo->antennas() : layout.rate.value_or(unnamed_rate);
}

} // namespace

frame_catalog::frame_catalog(const any_format& format,
                             const std::optional<adaptive_format>& also)
{
    const auto* fixed = std::get_if<frame_format>(&format);
    require(
        fixed || !also,
        "also goes with a frame_format: a receiver reads one adaptive_format at most");
    if (!fixed || also) {
        for (const auto& layout :
             (fixed ? *also : std::get<adaptive_format>(format)).d_layouts)
            add(layout);
        d_named_rates = d_kinds.size();
    }
    if (fixed && also)
        require_same_carriers(
            fixed->settings(), common()->settings, "frame_format and also");
    if (fixed)
        add(fixed->d_layout);
}

frame_catalog::frame_catalog(const frame_catalog& other)
    : d_named_rates(other.d_named_rates)
{
    for (const kind& each : other.d_kinds)
        add(each.layout);
}

void frame_catalog::add(const std::shared_ptr<const frame_layout>& layout)
{
    d_kinds.push_back({ layout, {}, {} });
    if (!d_common || (layout->coded && !d_common->coded))
        d_common = layout;
    if (auto& header = d_headers[layout->version - 1]; !header)
        header.emplace(*layout);
}

void frame_catalog::require_rx_antennas(int count) const
{
    for (const kind& each : d_kinds)
        require(count >= each.layout->least_rx_antennas(),
                "the format sends from ",
                each.layout->senders.antennas,
                " antennas, and needs at least ",
                each.layout->least_rx_antennas(),
                " receive antennas: rx_antennas is ",
                count);
}

std::vector<gr_complex> frame_catalog::encode_header(header_fields fields)
{
    const frame_layout& sent = layout(fields.kind);
    return d_headers[sent.version - 1]->encode(
        { fields.body_bytes, fields.number, rate_field(sent) });
}

// Format 1 goes last: its header passes by chance once in 256, and the others' once in a
// million.
std::optional<header_fields> frame_catalog::decode_header(const float* soft)
{
    for (const int version : { 3, 2, 1 }) {
        auto& header = d_headers[version - 1];
        const auto heard = header ? header->decode(soft) : std::nullopt;
        if (!heard)
            continue;
        for (int kind = 0; kind < int(d_kinds.size()); ++kind)
            if (layout(kind).version == version &&
                rate_field(layout(kind)) == heard->rate)
                return header_fields{ heard->body_bytes, heard->number, kind };
    }
    return std::nullopt;
}

} // namespace gr::ofdm_im
