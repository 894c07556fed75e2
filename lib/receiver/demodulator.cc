// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/demodulator.h"

#include "receiver/repair/faults.h"
#include "support/scratch.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

constexpr int repair_rounds = 4;
//! Tones in a round.
constexpr size_t max_tones = 3;
//! With more noise than this on a carrier, an image of -15 dB is not why a frame fails.
constexpr float least_snr_for_image = 12;

} // namespace

demodulator::demodulator(frame_catalog kinds)
    : d_kinds(std::move(kinds)), d_layout(*d_kinds.common()), d_reader(d_layout.fft_len),
      d_estimator(d_layout), d_tracker(d_layout.carriers),
      d_bins(whole_vectors(d_layout.carriers.span))
{
}

preamble demodulator::measure(sample_view samples, sighting frame)
{
    frame.coarse.faults = {};
    frame.coarse.faults.image = d_image;
    return d_estimator.measure(d_reader, samples, frame);
}

std::int64_t demodulator::nominal_end(const preamble& start, header_fields header) const
{
    const frame_layout& kind = d_kinds.layout(header.kind);
    return window_end(start,
                      kind.header_symbols + kind.payload_symbols(header.body_bytes));
}

//! Where the FFT window ends after the sync words and \p symbols more symbols.
std::int64_t demodulator::window_end(const preamble& start, int symbols) const
{
    const std::int64_t last = 1 + symbols;
    return start.fine.origin + last * d_layout.symbol_len + d_layout.fft_len;
}

demodulator::pass
demodulator::begin(sample_view samples, const preamble& start, std::int64_t limit)
{
    const carrier_map& carriers = d_layout.carriers;
    d_reader.tune(start.fine);
    d_tracker.start(
        start.channel.data(), start.energy.data(), start.noise_var, start.rate_var);
    d_dc = start.dc;
    d_trace.assign({ { start.fine.origin, 0, 0 },
                     { start.fine.origin + d_layout.symbol_len, 0, 0 } });

    constexpr int reach = 3;
    const int centre = int(std::lround(-start.fine.cfo_carriers)) - carriers.lowest;
    d_dc_place = std::clamp(centre - reach, 0, carriers.span);
    carriers.gather(d_reader.dc_signature(), 0, d_bins.data());
    d_dc_signature.assign(d_bins.data() + d_dc_place,
                          d_bins.data() +
                              std::clamp(centre + reach + 1, 0, carriers.span));
    return { samples, start.fine.origin + d_layout.symbol_len, limit, 0, 0, 1 };
}

void demodulator::next_symbol(pass& walk, gr_complex* y, gr_complex* h)
{
    // The window follows the sample clock, a whole sample at a time.
    const double delay = d_tracker.delay();
    const std::int64_t steady = walk.window + d_layout.symbol_len;
    const std::int64_t wanted = steady + (delay > 0.75) - (delay < -0.75);
    walk.end_wanted = wanted + d_layout.fft_len;
    walk.window = std::min(wanted, walk.limit - d_layout.fft_len);
    d_tracker.move_window(walk.window - steady);

    d_layout.carriers.gather(d_reader.read(walk.samples, walk.window), 0, d_bins.data());
    d_tracker.equalize(d_bins.data(), d_layout.carriers.pilot_row(walk.symbol++), y, h);
    d_trace.push_back({ walk.window, d_tracker.phase(), d_tracker.slope() });
}

void demodulator::learn(const gr_complex* x)
{
    d_tracker.learn(x);
    d_trace.back() = { d_trace.back().window, d_tracker.phase(), d_tracker.slope() };
    gr_complex sum = 0;
    float weight = 0;
    for (size_t j = 0; j < d_dc_signature.size(); ++j) {
        sum += d_tracker.residual(d_dc_place + j) * std::conj(d_dc_signature[j]);
        weight += std::norm(d_dc_signature[j]);
    }
    d_dc.sum +=
        gr_complexd(sum * std::conj(d_reader.last_turn()) + d_reader.dc() * weight);
    d_dc.weight += weight;
    d_reader.set_dc(d_dc.value(d_tracker.noise_var()));
}

std::optional<header_fields> demodulator::read_header(sample_view samples,
                                                      preamble& start)
{
    const auto with_repairs = [&](const frame_layout& kind, preamble& tried) {
        auto header = try_header(samples, tried, kind);
        for (int round = 0; !header && round < repair_rounds && repair(samples, tried);
             ++round)
            header = try_header(samples, tried, kind);
        return header;
    };
    if (d_kinds.briefest().header_symbols == d_layout.header_symbols)
        return with_repairs(d_layout, start);
    // The payload behind a short header misleads the repairs of a long one.
    preamble original = start;
    if (const auto header = with_repairs(d_layout, start))
        return header;
    start = std::move(original);
    return with_repairs(d_kinds.briefest(), start);
}

std::optional<header_fields> demodulator::try_header(sample_view samples,
                                                     const preamble& start,
                                                     const frame_layout& kind)
{
    d_kind = &kind;
    const int carriers = d_layout.header.carriers();
    scratch<gr_complex> y(carriers), h(carriers), x(carriers);
    scratch<float> soft(d_layout.header_symbols * carriers);
    std::fill_n(soft.data(), d_layout.header_symbols * carriers, 0);
    pass walk = begin(samples, start, window_end(start, kind.header_symbols));
    for (int s = 0; s < d_kind->header_symbols; ++s) {
        next_symbol(walk, y, h);
        d_layout.header.decide(y, h, 1, x);
        learn(x);
        for (int c = 0; c < carriers; ++c)
            soft[s * carriers + c] =
                (y[c] * std::conj(h[c] * d_tracker.last_turn())).real();
    }
    return d_kinds.decode_header(soft);
}

//! In a bin, and always one that soft bits take.
float demodulator::noise_var() const
{
    const float variance =
        d_kind->coded ? d_tracker.pilot_noise_var() : d_tracker.noise_var();
    return std::isnormal(variance) ? std::clamp(variance, 1e-20f, 1e20f) : 1;
}

// GNU Radio sends plain QPSK at twice the amplitude of its pilots.
float demodulator::payload_level(const gr_complex* y, const gr_complex* h) const
{
    const scheme& payload = d_kind->payload;
    if (d_kind->coded || d_kind->version > 1 || payload.index_bits() > 0 ||
        payload.bits_per_symbol() != 2 * payload.carriers())
        return 1;
    float seen = 0, expected = 0;
    for (int c = 0; c < payload.carriers(); ++c) {
        seen += std::norm(y[c]) - d_tracker.noise_var();
        expected += std::norm(h[c]);
    }
    return seen > 2.5f * expected ? 2 : 1;
}

// GNU Radio leaves the rest of a plain frame's last symbol empty.
bool demodulator::may_be_unfilled(size_t payload_symbol) const
{
    return payload_symbol + 1 == d_symbols && d_kind->payload.index_bits() == 0 &&
           !d_kind->coded;
}

// With \p believe, it tracks by what the last decoding gave, in place of fresh decisions.
void demodulator::read_body(pass& walk,
                            header_fields header,
                            bool believe,
                            std::vector<gr_complex>* equalized)
{
    packet_decoder& modem = d_kinds.decoder(header.kind).symbols();
    const size_t carriers = d_layout.payload.carriers(), symbols = d_symbols,
                 chunk = std::max<size_t>(1, 4096 / carriers);
    scratch<gr_complex> ys(chunk * carriers), hs(chunk * carriers), x(carriers);

    const std::vector<gr_complex> known = d_kinds.encode_header(header);
    for (int s = 0; s < d_kind->header_symbols; ++s) {
        next_symbol(walk, ys, hs);
        learn(&known[s * carriers]);
    }

    float& level = d_level;
    for (size_t first = 0; first < symbols; first += chunk) {
        const size_t count = std::min(chunk, symbols - first);
        for (size_t s = first; s < first + count; ++s) {
            gr_complex *y = ys + (s - first) * carriers, *h = hs + (s - first) * carriers;
            next_symbol(walk, y, h);
            if (s == 0)
                level = payload_level(y, h);
            if (may_be_unfilled(s) || walk.learning_period == 0 ||
                s % walk.learning_period != 0)
                continue;
            if (believe)
                modem.remap(s, x);
            else
                modem.decide(y, h, x);
            for (size_t c = 0; level != 1 && c < carriers; ++c)
                x[c] *= level;
            learn(x);
            scale(h, d_tracker.last_turn(), carriers);
        }
        modem.demap(ys, hs, first, count, noise_var());
        for (size_t j = 0; equalized && j < count * carriers; ++j)
            equalized->push_back(zero_forced(ys[j], hs[j] * level));
    }
}

demodulator::outcome demodulator::read_payload(sample_view samples,
                                               preamble start,
                                               header_fields header,
                                               std::int64_t limit,
                                               std::vector<gr_complex>* equalized)
{
    outcome result{};
    body_decoder& body = d_kinds.decoder(header.kind);
    body.expect(header.body_bytes);
    d_kind = &d_kinds.layout(header.kind);
    d_modem = &body.symbols();
    d_symbols = d_kind->payload_symbols(header.body_bytes);
    const bool ldpc = d_kind->code.code == coding::family::ldpc;
    const size_t shown = equalized ? equalized->size() : 0;
    const auto attempt = [&](pass walk, bool believe = false) {
        if (equalized)
            equalized->resize(shown);
        if (believe)
            body.reencode();
        read_body(walk, header, believe, equalized);
        result.end_wanted = walk.end_wanted;
        return body.decode(result.contents.payload) &&
               (!body.is_constant() || was_sent(samples, body));
    };
    const auto lightly = [&] {
        pass walk = begin(samples, start, limit);
        // LDPC works where decisions are too often wrong to help.
        walk.learning_period = ldpc ? 0 : 4;
        return attempt(walk);
    };
    bool strained = false;
    const auto with_care = [&] {
        const pass walk = begin(samples, start, limit);
        if (attempt(walk))
            return true;
        strained = d_tracker.strained();
        d_tracker.rewind();
        d_trace.resize(2);
        return attempt(walk, d_kind->coded);
    };
    const auto in_motion = [&] {
        const pass walk = begin(samples, start, limit);
        d_tracker.expect_motion();
        return attempt(walk);
    };

    result.intact = lightly() || with_care();
    // A fading channel can look like a step, so the pass for motion goes without repairs.
    const bool may_move = strained;
    const preamble unrepaired = start;
    for (int round = 0; !result.intact && round < repair_rounds && repair(samples, start);
         ++round)
        result.intact = with_care();
    if (!result.intact && may_move) {
        start = unrepaired;
        result.intact = in_motion();
    }
    if (result.intact)
        d_image = start.fine.faults.image;
    note_header(header, result.contents);
    describe(start, result.contents);
    return result;
}

void demodulator::guess(size_t symbol,
                        const gr_complex* y,
                        const gr_complex* h,
                        gr_complex* x) const
{
    if (symbol < size_t(d_kind->header_symbols))
        return d_layout.header.decide(y, h, 1, x);
    d_modem->decide(y, h, x);
    if (d_level != 1)
        scale(x, d_level, d_layout.payload.carriers());
}

//! Whether the last pass saw the body that it decoded, and not silence.
bool demodulator::was_sent(sample_view samples, body_decoder& body)
{
    body.reencode();
    const size_t header_symbols = d_kind->header_symbols,
                 carriers = d_kind->payload.carriers();
    const auto sent =
        [&](size_t symbol, const gr_complex* y, const gr_complex* h, gr_complex* x) {
            body.symbols().remap(symbol - header_symbols, x);
            scale(x, d_level, carriers);
            for (size_t c = 0; may_be_unfilled(symbol - header_symbols) && c < carriers;
                 ++c)
                if (std::norm(y[c]) < std::norm(y[c] - h[c] * x[c]))
                    x[c] = 0;
        };
    const replay frame{ d_layout, d_reader, samples, d_trace, d_tracker.gains(), sent };
    return frame.likelier_than_silence(2 + header_symbols);
}

//! Measures the preamble again, if the errors of the last pass point to a fault.
bool demodulator::repair(sample_view samples, preamble& start)
{
    const replay frame{
        d_layout, d_reader,          samples,
        d_trace,  d_tracker.gains(), [this](auto... arguments) { guess(arguments...); }
    };
    const float snr = d_tracker.symbol_energy() /
                      (d_layout.carriers.used_count * d_tracker.noise_var());
    // Until a step has its rough repair, the errors say nothing of other faults.
    const bool first_step = start.fine.faults.step_factor == 1;
    bool found = find_level_step(frame, snr);
    if (!(found && first_step)) {
        std::vector<int> places = d_tracker.noisy_places();
        places.resize(std::min(places.size(), 2 * max_tones));
        size_t tones = 0;
        for (const int place : places)
            tones += tones < max_tones && find_tone(frame, place);
        found |= tones > 0 || (snr > least_snr_for_image && find_image(frame));
    }
    if (found)
        start = d_estimator.measure(
            d_reader, samples, { start.position, tuning(d_reader.settings()) });
    return found;
}

void demodulator::note_header(header_fields header, packet& result) const
{
    result.number = header.number;
    result.rate = d_kinds.layout(header.kind).rate;
}

void demodulator::describe(const preamble& start, packet& result) const
{
    const carrier_map& carriers = d_layout.carriers;
    const int fft_len = d_layout.fft_len;
    result.position = start.position;
    result.cfo_carriers = start.fine.cfo_carriers + d_tracker.phase_rate() * fft_len /
                                                        (two_pi * d_layout.symbol_len);

    result.snr_db = 10 * std::log10(d_tracker.symbol_energy() / (fft_len * noise_var()));

    const double step =
        two_pi * (start.position + d_layout.cp_len - start.fine.origin) / fft_len;
    result.channel.resize(fft_len);
    scratch<gr_complex> gains(carriers.span);
    write_ramp(step * carriers.lowest, step, carriers.span, gains);
    multiply(gains, d_tracker.gains().data(), carriers.span, gains);
    scale(gains, 1 / (start.fine.gain * fft_len), carriers.span);
    std::copy_n(
        gains.data(), carriers.span, &result.channel[fft_len / 2 + carriers.lowest]);
}

} // namespace gr::ofdm_im
