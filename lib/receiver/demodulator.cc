// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/demodulator.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

constexpr int repair_rounds = 4;

enum class condition { always, after_the_last, fault_found, excess_errors };

struct retry {
    condition runs_if;
    pass_settings settings;
};

constexpr pass_settings full{}, hindsight{ 1, true }, fading{ 1, false, true };

constexpr retry retries[] = {
    { condition::always, full },          { condition::after_the_last, hindsight },
    { condition::fault_found, full },     { condition::after_the_last, hindsight },
    { condition::fault_found, full },     { condition::after_the_last, hindsight },
    { condition::fault_found, full },     { condition::after_the_last, hindsight },
    { condition::fault_found, full },     { condition::after_the_last, hindsight },
    { condition::excess_errors, fading },
};

} // namespace

demodulator::demodulator(frame_catalog kinds)
    : d_reader(std::move(kinds)), d_layout(*d_reader.kinds().common()),
      d_pass(d_layout.carriers)
{
}

preamble demodulator::measure(sample_view samples, sighting frame)
{
    frame.coarse.faults = {};
    frame.coarse.faults.image = d_image;
    return d_reader.measure(samples, frame);
}

std::int64_t demodulator::nominal_end(const preamble& start, header_fields header) const
{
    const frame_layout& kind = d_reader.kinds().layout(header.kind);
    return d_reader.window_end(
        start, kind.header_symbols + kind.payload_symbols(header.body_bytes));
}

std::optional<header_fields> demodulator::read_header(sample_view samples,
                                                      preamble& start)
{
    const frame_layout& briefest = d_reader.kinds().briefest();
    located_frame frame{ samples, start, {}, 0 };
    auto header = read_header(frame, d_layout);
    // The payload behind a short header misleads the repairs of a long one.
    if (!header && briefest.header_symbols != d_layout.header_symbols) {
        frame.start = start;
        header = read_header(frame, briefest);
    }
    start = std::move(frame.start);
    return header;
}

std::optional<header_fields> demodulator::read_header(located_frame& frame,
                                                      const frame_layout& kind)
{
    auto header = d_reader.read_header(frame, kind, d_pass);
    for (int round = 0;
         !header && round < repair_rounds && d_reader.repair(frame, d_pass);
         ++round)
        header = d_reader.read_header(frame, kind, d_pass);
    return header;
}

demodulator::outcome demodulator::read_payload(located_frame frame,
                                               std::vector<gr_complex>* equalized)
{
    const frame_layout& kind = d_reader.kinds().layout(frame.header.kind);
    d_pass.keeps_carriers = equalized;
    // LDPC works where decisions are too often wrong to help.
    d_reader.read_payload(
        frame, { kind.code.code == coding::family::ldpc ? 0 : 4 }, d_pass);

    const bool unsteady =
        d_pass.channel.error_ratio() > 1.5 || d_pass.channel.has_jumped();
    if (!d_pass.intact && (unsteady || !frame.start.weights.empty()) && kind.coded) {
        located_frame mapped = frame;
        if (d_reader.find_interference(mapped, d_pass))
            d_reader.read_payload(mapped, { 0 }, d_pass);
    }
    if (!d_pass.intact && unsteady)
        d_reader.read_payload(
            frame,
            { kind.code.code == coding::family::ldpc ? 0 : 1, false, false, true },
            d_pass);
    std::optional<preamble> unrepaired;
    std::optional<bool> excess_errors;
    bool ran = true;
    for (const retry& next : retries) {
        if (d_pass.intact)
            break;
        if (!unrepaired)
            unrepaired = frame.start;
        if (next.runs_if == condition::fault_found)
            ran = ran && d_reader.repair(frame, d_pass);
        else if (next.runs_if == condition::excess_errors && (ran = *excess_errors))
            frame.start = *unrepaired; // a fading channel can look like a step
        if (!ran)
            continue;
        d_reader.read_payload(frame, next.settings, d_pass);
        if (!excess_errors)
            excess_errors = d_pass.channel.antenna().has_excess_errors();
    }

    outcome result{ d_pass.intact, {}, d_pass.end_wanted };
    if (result.intact)
        d_image = frame.start.fine.faults.image;
    if (equalized)
        *equalized = std::move(d_pass.carriers);
    result.contents.payload = std::move(d_pass.payload);
    note_header(frame.header, result.contents);
    describe(frame.start, result.contents);
    return result;
}

void demodulator::note_header(header_fields header, packet& result) const
{
    result.number = header.number;
    result.rate = d_reader.kinds().layout(header.kind).rate;
}

void demodulator::describe(const preamble& start, packet& result) const
{
    const carrier_map& carriers = d_layout.carriers;
    const int fft_len = d_layout.fft_len;
    result.position = start.position;
    result.cfo_carriers =
        d_pass.cfo_carriers.value() +
        d_pass.channel.drift().phase_rate() * fft_len / (two_pi * d_layout.symbol_len);

    result.snr_db = 10 * std::log10(d_pass.channel.antenna().symbol_energy() /
                                    (fft_len * d_pass.noise_var()));

    const double step =
        two_pi * (start.position + d_layout.cp_len - start.fine.origin) / fft_len;
    result.channel.resize(fft_len);
    scratch<gr_complex> gains(carriers.span);
    write_ramp(step * carriers.lowest, step, carriers.span, gains);
    multiply(gains, d_pass.channel.antenna().gains().data(), carriers.span, gains);
    scale(gains, 1 / (start.fine.gain * fft_len), carriers.span, gains);
    std::copy_n(
        gains.data(), carriers.span, &result.channel[fft_len / 2 + carriers.lowest]);
}

} // namespace gr::ofdm_im
