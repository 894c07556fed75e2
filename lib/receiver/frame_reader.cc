// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_reader.h"

#include "receiver/fitted_payload.h"
#include "receiver/mimo_payload.h"
#include "receiver/repair/faults.h"
#include "receiver/repair/interference.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

// GNU Radio sends plain QPSK at twice the amplitude of its pilots.
float payload_level(const pass_result& pass, const gr_complex* y, const gr_complex* h)
{
    const scheme& payload = pass.kind->payload;
    if (pass.kind->coded || pass.kind->version > 1 || payload.index_bits() > 0 ||
        payload.bits_per_symbol() != 2 * payload.carriers())
        return 1;
    float seen = 0, expected = 0;
    for (int c = 0; c < payload.carriers(); ++c) {
        seen += std::norm(y[c]) - pass.channel.sum().noise_var();
        expected += std::norm(h[c]);
    }
    constexpr float halfway_power = (1 + 4) / 2.0f;
    return seen > halfway_power * expected ? 2 : 1;
}

} // namespace

frame_reader::frame_reader(frame_catalog kinds, int antennas)
    : d_kinds(std::move(kinds)), d_layout(*d_kinds.common()), d_meter(d_layout, antennas)
{
    for (int a = 0; a < antennas; ++a)
        d_readers.emplace_back(d_layout.carriers);
    if (antennas > 1)
        d_finder.emplace(d_layout, antennas);
}

std::optional<preamble> frame_reader::measure_alone(const antenna_views& samples,
                                                    int input,
                                                    std::int64_t position)
{
    const std::optional<sighting> found = d_finder->find_alone(samples, input, position);
    return found ? std::optional(measure(samples, *found, true)) : std::nullopt;
}

std::int64_t frame_reader::window_end(const preamble& start, int symbols) const
{
    const std::int64_t last = 1 + symbols;
    return start.best().fine.origin + last * d_layout.symbol_len + d_layout.fft_len;
}

std::optional<header_fields> frame_reader::read_header(const located_frame& frame,
                                                       const frame_layout& kind,
                                                       pass_result& result)
{
    result.kind = &kind;
    const int carriers = d_layout.header.carriers();
    scratch<gr_complex> y(carriers), h(carriers), x(carriers);
    scratch<float> soft(d_layout.header_symbols * carriers);
    std::fill_n(soft.data(), d_layout.header_symbols * carriers, 0);
    symbol_walk walk(d_layout,
                     d_readers,
                     frame,
                     window_end(frame.start, kind.header_symbols),
                     {},
                     result);
    for (int s = 0; s < kind.header_symbols; ++s) {
        walk.next(y, h);
        d_layout.header.decide(y, h, 1, x);
        walk.learn(x);
        const gr_complex turn = result.channel.last_turn();
        for (int c = 0; c < carriers; ++c)
            soft[s * carriers + c] = (y[c] * std::conj(h[c] * turn)).real();
    }
    work::count(work::header);
    work::count(work::coded_header, d_layout.coded);
    return d_kinds.decode_header(soft);
}

std::optional<header_fields> frame_reader::fit_header(const located_frame& frame,
                                                      pass_result& result)
{
    scratch<float> soft(d_layout.header_symbols * d_layout.header.carriers());
    read_fitted_header(d_readers, frame, result, soft);
    work::count(work::coded_header, d_layout.coded);
    return d_kinds.decode_header(soft);
}

void frame_reader::read_payload(const located_frame& frame,
                                const pass_settings& settings,
                                pass_result& result)
{
    result.kind = &d_kinds.layout(frame.header.kind);
    body_decoder& body = d_kinds.decoder(frame.header.kind);
    if (settings.model != channel_model::refitted)
        body.expect(frame.header.body_bytes);
    else if (result.kind->coded)
        body.reencode();
    read_symbols(frame, settings, result);
    work::count(work::pass);
    result.decoder_steps = 0;
    result.intact = false;
    result.payload.clear();
    if (!result.decoded)
        return;
    const double steps = settings.most_decoder_steps;
    decoding_effort effort{ steps, settings.gives_up && std::isfinite(steps) };
    result.intact = body.decode(result.payload, effort) &&
                    (!body.is_constant() || result.kind->mimo ||
                     (!settings.fits() && was_sent(frame, result)));
    result.decoder_steps = effort.steps;
    work::count(work::decoder_step, effort.steps);
}

void frame_reader::read_symbols(const located_frame& frame,
                                const pass_settings& settings,
                                pass_result& result)
{
    const frame_layout& kind = *result.kind;
    packet_decoder& decoder = d_kinds.decoder(frame.header.kind).symbols();
    const size_t carriers = kind.payload.carriers(),
                 symbols = kind.payload_symbols(frame.header.body_bytes),
                 chunk = std::max<size_t>(1, chunk_carriers / carriers);
    const std::vector<gr_complex> header = d_kinds.encode_header(frame.header);
    result.carriers.clear();
    result.raw = {};
    if (settings.fits())
        return read_fitted_payload(
            d_readers, frame, settings, header.data(), decoder, result);

    scratch<gr_complex> ys(chunk * carriers), hs(chunk * carriers), x(carriers);
    symbol_walk walk(d_layout, d_readers, frame, frame.limit, settings, result);
    if (kind.mimo)
        return read_mimo_payload(walk, frame, header.data(), decoder, result);
    for (int s = 0; s < kind.header_symbols; ++s) {
        walk.next(ys, hs);
        walk.learn(&header[s * carriers]);
    }

    for (size_t first = 0; first < symbols; first += chunk) {
        const size_t count = std::min(chunk, symbols - first);
        for (size_t s = first; s < first + count; ++s) {
            gr_complex *y = ys + (s - first) * carriers, *h = hs + (s - first) * carriers;
            walk.next(y, h);
            if (s == 0)
                result.level = payload_level(result, y, h);
            if (settings.learning_period == 0 || s % settings.learning_period != 0 ||
                (s + 1 == symbols && kind.may_be_unfilled()))
                continue;
            decoder.decide(y, h, x);
            if (result.level != 1)
                scale(x, result.level, carriers, x);
            walk.learn(x);
            scale(h, result.channel.last_turn(), carriers, h);
        }
        result.decoded =
            settings.decodes && (first + count < symbols ||
                                 result.may_decode(settings, frame.header.body_bytes));
        result.take_symbols(decoder, ys, hs, first, count, result.noise_var());
    }
}

//! Whether the decoded body was really on the air: likelier than silence.
bool frame_reader::was_sent(const located_frame& frame, const pass_result& result)
{
    body_decoder& body = d_kinds.decoder(frame.header.kind);
    body.reencode();
    const frame_layout& kind = *result.kind;
    const size_t carriers = kind.payload.carriers(),
                 symbols = kind.payload_symbols(frame.header.body_bytes);
    const auto sent =
        [&](size_t symbol, const gr_complex* y, const gr_complex* h, gr_complex* x) {
            symbol -= kind.header_symbols;
            body.symbols().remap(symbol, x);
            scale(x, result.level, carriers, x);
            for (size_t c = 0;
                 symbol + 1 == symbols && kind.may_be_unfilled() && c < carriers;
                 ++c)
                if (std::norm(y[c]) < std::norm(y[c] - h[c] * x[c]))
                    x[c] = 0;
        };
    const int input = frame.start.best().fine.input;
    const replay again{ d_layout,
                        d_readers[input],
                        frame.samples[input],
                        result.trace,
                        result.channel.sum().antenna(0).gains(),
                        sent };
    return again.likelier_than_silence(2 + kind.header_symbols);
}

//! Calls find(replay, gain tracker) for each antenna, since each has its own faults.
template <class Find>
bool frame_reader::repair_by(Find find, located_frame& frame, const pass_result& last)
{
    const auto likeliest =
        [&](size_t symbol, const gr_complex* y, const gr_complex* h, gr_complex* x) {
            if (symbol < size_t(last.kind->header_symbols))
                return d_layout.header.decide(y, h, 1, x);
            d_kinds.decoder(frame.header.kind).symbols().decide(y, h, x);
            if (last.level != 1)
                scale(x, last.level, d_layout.payload.carriers(), x);
        };
    bool found = false;
    for (size_t a = 0; a < frame.start.antennas.size(); ++a) {
        const tuning& fine = frame.start.antennas[a].fine;
        symbol_reader& reader = d_readers[fine.input];
        reader.tune(fine);
        reader.set_dc(last.dc[a].value());
        reader.faults().taper_limit = frame.limit;
        const gain_tracker& antenna = last.channel.sum().antenna(a);
        const replay again{ d_layout,   reader,          frame.samples[fine.input],
                            last.trace, antenna.gains(), likeliest };
        found |= find(again, antenna);
    }
    if (!found)
        return false;
    frame.start = d_meter.measure_again(d_readers, frame.samples, frame.start);
    return true;
}

bool frame_reader::repair(located_frame& frame,
                          const pass_result& failed,
                          double most_work)
{
    const double work_limit = work::done + most_work;
    const auto find = [&](const replay& again, const gain_tracker& antenna) {
        return find_faults(again, antenna, work_limit);
    };
    return repair_by(find, frame, failed);
}

bool frame_reader::repair_image(located_frame& frame, const pass_result& last)
{
    const auto find = [](const replay& again, const gain_tracker&) {
        return find_image(again);
    };
    return repair_by(find, frame, last);
}

bool frame_reader::find_interference(located_frame& frame, pass_result& result)
{
    const frame_layout& kind = d_kinds.layout(frame.header.kind);
    result.start_channel(frame.start);
    frame.interference.clear();
    for (size_t a = 0; a < frame.start.antennas.size(); ++a) {
        const tuning& fine = frame.start.antennas[a].fine;
        symbol_reader& reader = d_readers[fine.input];
        reader.tune(fine);
        reader.faults().taper = fine.spare_prefix;
        reader.faults().taper_limit = frame.limit;
        keep_least(map_interference(d_layout,
                                    reader,
                                    frame.samples[fine.input],
                                    result.channel.sum().antenna(a),
                                    kind.symbols(frame.header.body_bytes)),
                   frame.interference);
    }
    if (frame.interference.empty())
        return false;
    for (antenna_start& each : frame.start.antennas)
        each.fine.faults.taper = each.fine.spare_prefix;
    return true;
}

} // namespace gr::ofdm_im
