// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_reader.h"

#include "receiver/repair/faults.h"
#include "receiver/repair/interference.h"
#include "receiver/work.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

//! Carriers that are demapped at once. They stay in the cache.
constexpr size_t chunk_carriers = 4096;

//! Of the sync words, over the noise that the second shows. Chance gives this to fewer
//! than one frame in a thousand.
constexpr float most_mismatch = 2.5f;
//! The channel's energy by both words, over that by the second.
constexpr float louder = 1.3f;

//! A frame whose SNR is this far below the capacity's is not decoded. Its estimate may be
//! as much too low, and the ladder's rates need a further 1.5 dB.
constexpr double hopeless_db = -0.4;

// GNU Radio sends plain QPSK at twice the amplitude of its pilots.
float payload_level(const pass_result& pass, const gr_complex* y, const gr_complex* h)
{
    const scheme& payload = pass.kind->payload;
    if (pass.kind->coded || pass.kind->version > 1 || payload.index_bits() > 0 ||
        payload.bits_per_symbol() != 2 * payload.carriers())
        return 1;
    float seen = 0, expected = 0;
    for (int c = 0; c < payload.carriers(); ++c) {
        seen += std::norm(y[c]) - pass.channel.antenna().noise_var();
        expected += std::norm(h[c]);
    }
    constexpr float halfway_power = (1 + 4) / 2.0f;
    return seen > halfway_power * expected ? 2 : 1;
}

// GNU Radio leaves the rest of a plain frame's last symbol empty.
bool may_be_unfilled(const frame_layout& kind, size_t payload_symbol, size_t symbols)
{
    return payload_symbol + 1 == symbols && kind.payload.index_bits() == 0 && !kind.coded;
}

} // namespace

frame_reader::frame_reader(frame_catalog kinds)
    : d_kinds(std::move(kinds)), d_layout(*d_kinds.common()), d_reader(d_layout.carriers),
      d_estimator(d_layout),
      d_smoother(smoother::shared(d_layout.carriers.used, d_layout.carriers.span))
{
}

preamble frame_reader::measure(sample_view samples, const sighting& frame, bool weighs)
{
    preamble start = d_estimator.measure(d_reader, samples, frame, weighs);
    // The repair of a step in the level is refined against both words.
    if (!start.weights.empty() || start.fine.faults.step_factor != 1)
        return start;
    // An amplifier that is still rising spoils the first word, and a clock far off turns
    // it. The second is then smoother than the two are alike.
    const point_list& word = d_layout.sync[1];
    const float noise_var = d_smoother->roughness(start.second_word.data()) *
                            total_energy(word.data(), word.size()) /
                            d_layout.carriers.used_count;
    // One that is louder has spoilt the offset and DC too, and needs the repair of a
    // step.
    const bool first_is_louder =
        total_energy(start.channel.data(), d_layout.carriers.span) >
        louder * total_energy(start.second_word.data(), d_layout.carriers.span);
    if (start.noise_var > most_mismatch * noise_var && !first_is_louder) {
        start.noise_var = noise_var;
        start.channel = start.second_word;
        std::transform(word.begin(),
                       word.begin() + start.energy.size(),
                       start.energy.begin(),
                       [](gr_complex value) { return std::norm(value); });
    }
    return start;
}

std::int64_t frame_reader::window_end(const preamble& start, int symbols) const
{
    const std::int64_t last = 1 + symbols;
    return start.fine.origin + last * d_layout.symbol_len + d_layout.fft_len;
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
                     d_reader,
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
    result.work = work::header(kind) + work::clicks(d_reader);
    return d_kinds.decode_header(soft);
}

void frame_reader::read_payload(const located_frame& frame,
                                const pass_settings& settings,
                                pass_result& result)
{
    result.kind = &d_kinds.layout(frame.header.kind);
    body_decoder& body = d_kinds.decoder(frame.header.kind);
    if (!settings.hindsight)
        body.expect(frame.header.body_bytes);
    else if (result.kind->coded)
        body.reencode();
    read_symbols(frame, settings, result);
    result.work = work::walk(*result.kind, frame, settings) +
                  settings.decodes * work::demapping(*result.kind, frame) +
                  work::clicks(d_reader);
    result.intact = false;
    result.payload.clear();
    if (!result.decoded)
        return;
    const double steps = settings.most_decoding_work / work::decoder_step;
    decoding_effort effort{ steps, settings.gives_up && std::isfinite(steps) };
    result.intact = body.decode(result.payload, effort) &&
                    (!body.is_constant() || was_sent(frame, result));
    result.work += effort.steps * work::decoder_step + work::clicks(d_reader);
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
    scratch<gr_complex> ys(chunk * carriers), hs(chunk * carriers), x(carriers);
    symbol_walk walk(d_layout, d_reader, frame, frame.limit, settings, result);

    const std::vector<gr_complex> header = d_kinds.encode_header(frame.header);
    for (int s = 0; s < kind.header_symbols; ++s) {
        walk.next(ys, hs);
        walk.learn(&header[s * carriers]);
    }

    result.carriers.clear();
    for (size_t first = 0; first < symbols; first += chunk) {
        const size_t count = std::min(chunk, symbols - first);
        for (size_t s = first; s < first + count; ++s) {
            gr_complex *y = ys + (s - first) * carriers, *h = hs + (s - first) * carriers;
            walk.next(y, h);
            if (s == 0)
                result.level = payload_level(result, y, h);
            if (settings.learning_period == 0 || s % settings.learning_period != 0 ||
                may_be_unfilled(kind, s, symbols))
                continue;
            if (settings.hindsight && kind.coded)
                decoder.remap(s, x);
            else
                decoder.decide(y, h, x);
            if (result.level != 1)
                scale(x, result.level, carriers, x);
            walk.learn(x);
            scale(h, result.channel.last_turn(), carriers, h);
        }
        result.decoded =
            settings.decodes &&
            !(first + count == symbols && std::isfinite(settings.most_decoding_work) &&
              result.kind->coded &&
              !result.within_capacity(frame.header.body_bytes, hopeless_db));
        if (result.decoded)
            decoder.demap(ys, hs, first, count, result.noise_var());
        for (size_t j = 0; result.keeps_carriers && j < count * carriers; ++j)
            result.carriers.push_back(zero_forced(ys[j], hs[j] * result.level));
    }
}

//! Whether the pass saw the body that it decoded, and not silence.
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
            for (size_t c = 0; may_be_unfilled(kind, symbol, symbols) && c < carriers;
                 ++c)
                if (std::norm(y[c]) < std::norm(y[c] - h[c] * x[c]))
                    x[c] = 0;
        };
    const replay again{
        d_layout, d_reader, frame.samples, result.trace, result.channel.antenna().gains(),
        sent
    };
    return again.likelier_than_silence(2 + kind.header_symbols);
}

template <class Find>
bool frame_reader::repair_by(Find find,
                             located_frame& frame,
                             const pass_result& last,
                             work_budget& budget)
{
    const auto likeliest =
        [&](size_t symbol, const gr_complex* y, const gr_complex* h, gr_complex* x) {
            if (symbol < size_t(last.kind->header_symbols))
                return d_layout.header.decide(y, h, 1, x);
            d_kinds.decoder(frame.header.kind).symbols().decide(y, h, x);
            if (last.level != 1)
                scale(x, last.level, d_layout.payload.carriers(), x);
        };
    d_reader.tune(frame.start.fine);
    d_reader.set_dc(last.dc.value());
    const gain_tracker& antenna = last.channel.antenna();
    const replay again{ d_layout,   d_reader,        frame.samples,
                        last.trace, antenna.gains(), likeliest };
    const bool found = find(again);
    budget.spend(again.work + work::clicks(d_reader));
    if (!found)
        return false;
    frame.start = measure(
        frame.samples, { frame.start.position, tuning(d_reader.settings()) }, true);
    budget.spend(work::measuring(frame.start) + work::clicks(d_reader));
    return true;
}

bool frame_reader::repair(located_frame& frame,
                          const pass_result& failed,
                          work_budget& budget,
                          double reserve)
{
    const auto find = [&](const replay& again) {
        return find_faults(again, failed.channel.antenna(), budget.credit() - reserve);
    };
    return repair_by(find, frame, failed, budget);
}

bool frame_reader::repair_image(located_frame& frame,
                                const pass_result& last,
                                work_budget& budget)
{
    return repair_by(find_image, frame, last, budget);
}

bool frame_reader::find_interference(located_frame& frame, pass_result& result)
{
    const preamble& start = frame.start;
    const frame_layout& kind = d_kinds.layout(frame.header.kind);
    d_reader.tune(start.fine);
    d_reader.faults().taper = start.fine.spare_prefix;
    d_reader.faults().taper_limit = frame.limit;
    result.channel.start(
        start.channel.data(), start.energy.data(), start.noise_var, start.rate_var);
    frame.interference = map_interference(
        d_layout,
        d_reader,
        frame.samples,
        result.channel.antenna(),
        kind.header_symbols + kind.payload_symbols(frame.header.body_bytes));
    result.work = work::interference_map(kind, frame) + work::clicks(d_reader);
    if (frame.interference.empty())
        return false;
    frame.start.fine.faults.taper = start.fine.spare_prefix;
    return true;
}

} // namespace gr::ofdm_im
