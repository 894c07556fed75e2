// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/pending_frame.h"

#include "receiver/measurements.h"

namespace gr::ofdm_im {

located_frame pending_frame::locate(const stream_views& stream, reading view) const
{
    located_frame source{ stream.of(view.raw), std::move(view.start), header, 0 };
    const antenna_mix& mix = source.start.mix;
    const tuning& shared = source.start.best().fine;
    source.level = level;
    source.limit = end - mix.lookahead();
    std::vector<gr_complex> mixed;
    source.samples = mix.apply(
        source.samples, shared.origin - shared.spare_prefix, source.limit, mixed);
    if (!mixed.empty())
        source.mixed = std::make_shared<std::vector<gr_complex>>(std::move(mixed));
    return source;
}

void pending_frame::take_result(const located_frame& source,
                                pass_result& pass,
                                int rx_antennas)
{
    intact = pass.intact;
    end_wanted = pass.end_wanted + source.start.mix.lookahead();
    carriers = std::move(pass.carriers);
    raw = std::move(pass.raw);
    contents.payload = std::move(pass.payload);
    note_measurements(*pass.kind, rx_antennas, source.start, pass, contents);
}

} // namespace gr::ofdm_im
