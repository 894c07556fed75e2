// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/demodulator.h"

#include "receiver/measurements.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::ofdm_im {
namespace {

//! Rounds of repair for a header. Each finds faults that wrong decisions hid in the last.
constexpr int repair_rounds = 4;

//! The channel_estimator takes this many times the work of a plain pass through a header.
constexpr double header_fit_cost = 12;

//! One valid header in so many is checked for an I/Q image. The repair is kept only if it
//! lowers the noise by the factor below, which is more than chance does.
constexpr int image_check_period = 32;
constexpr float least_image_gain = 1.1f;

//! The decoder steps that a first try may take for each sample. A frame at its SNR
//! threshold needs two thirds of them.
constexpr double first_decoder_steps = 70;
//! The fixed cost of planning a packet's LDPC codewords, as a number of bytes.
constexpr int planning_start = 350;

//! A failed frame is unsteady if the errors on its pilots are this many times the noise
//! of its sync words. Noise alone does that to one frame in ten.
constexpr float unsteady_ratio = 1.5f;
//! A coded frame is unsteady too if it fails this far above the SNR that capacity needs.
constexpr double easy_db = 4.5;

//! An intact frame is measured again if its noise rose this much after the sync words.
//! That happens by chance in one frame of a thousand.
constexpr double chance_rise_db = 3;

//! With at least this many pilots at this SNR, the tracker would see a second frame on
//! top as damaged symbols.
constexpr size_t telling_pilots = 4;
constexpr double telling_snr_db = 10;
//! The search cannot find a frame that lies this far below another.
constexpr double drowning_db = 6;

// Ratios between the sync words' noise in the raw and in the cleaned samples. A notch
// must lower the noise by more than it lowers white noise. A view that is far worse than
// the other is not tried.
constexpr float least_notch_gain = 1.5f, far_worse = 4;

} // namespace

demodulator::demodulator(frame_catalog kinds, int antennas, work_budget& budget)
    : d_antennas(antennas), d_reader(std::move(kinds), antennas),
      d_layout(*d_reader.kinds().common()), d_budget(budget), d_pass(d_layout.carriers),
      d_retries(d_reader, d_pass, budget, antennas)
{
}

bool demodulator::open(const stream_views& stream, sighting found, pending_frame& frame)
{
    for (tuning& each : found.coarse)
        each.faults.image = d_images[each.input];
    frame.position = found.position;
    frame.better = { false, measure(stream.cleaned, found, true) };
    if (stream.raw && can_retry_header())
        compare_raw(stream, found, frame);

    const auto end_after = [&](int symbols) {
        return d_reader.window_end(frame.better.start, symbols) +
               frame.better.start.mix.lookahead();
    };
    const auto try_header = [&] {
        frame.end = end_after(d_layout.header_symbols);
        located_frame source = frame.locate(stream, std::move(frame.better));
        const auto header = read_header(source);
        if (header && d_frames++ % image_check_period == 0)
            check_image(source, kind_of(*header));
        frame.better.start = std::move(source.start);
        return header;
    };
    auto header = try_header();
    for (int a = 0;
         !header && found.coarse.size() > 1 && a < d_antennas && can_retry_header(2);
         ++a)
        if (auto start = d_reader.measure_alone(stream.cleaned, a, found.trigger)) {
            frame.better = { false, std::move(*start) };
            frame.worse.reset();
            header = try_header();
        }
    frame.header_snr_db = plain_snr_db(d_layout, d_pass);
    if (d_reports_failures) { // otherwise a later pass measures, or nobody asks
        note_measurements(
            d_layout, d_antennas, frame.better.start, d_pass, frame.contents);
        // The header may be false, and its phases would then spoil the CFO.
        frame.contents.cfo_carriers = frame.better.start.best().fine.cfo_carriers;
    }
    if (!header)
        return false;

    const frame_layout& kind = kind_of(*header);
    frame.header = *header;
    frame.coded = kind.coded;
    frame.end = end_after(kind.symbols(header->body_bytes));
    frame.contents.number = header->number;
    frame.contents.rate = kind.rate;
    return true;
}

// Slow rates decode in spite of an I/Q image, and would report it as noise.
void demodulator::check_image(located_frame& frame, const frame_layout& kind)
{
    for (int round = 0; round < repair_rounds && d_budget.credit() > 4 * d_header_work;
         ++round) {
        located_frame repaired = frame;
        if (!d_reader.repair_image(repaired, d_pass) ||
            !(repaired.start.best().white_noise_var * least_image_gain <
              frame.start.best().white_noise_var))
            return;
        frame = std::move(repaired);
        d_reader.read_header(frame, kind, d_pass);
    }
}

preamble
demodulator::measure(const antenna_views& samples, const sighting& found, bool weighs)
{
    return d_reader.measure(samples, found, weighs && d_budget.credit() > d_header_work);
}

// Cleaning can do harm: the interferer may have gone, or have been the frames' own
// pilots. So the raw samples are measured too.
void demodulator::compare_raw(const stream_views& stream,
                              sighting found,
                              pending_frame& frame)
{
    const antenna_views& raw = *stream.raw;
    const int length = d_layout.symbol_len + d_layout.fft_len;
    for (tuning& each : found.coarse)
        each.power = total_energy(raw[each.input].at(each.origin), length) / length *
                     square(each.gain);
    // If a narrowband interferer is left, compare the noise on the other carriers.
    const preamble& cleaned = frame.better.start;
    const bool weighed = !cleaned.weights.empty();
    preamble start = measure(raw, found, weighed || cleaned.mix.cancels);
    const float excess =
        weighed && !start.weights.empty()
            ? start.best().noise_var / cleaned.best().noise_var
            : start.best().white_noise_var / cleaned.best().white_noise_var;
    if (!(excess < far_worse))
        return;
    frame.worse = { true,
                    weighed || cleaned.mix.cancels ? std::move(start)
                                                   : measure(raw, found, true) };
    if (excess < (stream.notched ? least_notch_gain : 1))
        std::swap(frame.better, *frame.worse);
    if (excess * far_worse < 1)
        frame.worse.reset();
}

std::optional<header_fields> demodulator::read_header(located_frame& frame)
{
    for (int round = 0;; ++round) {
        std::optional<header_fields> header;
        d_header_work =
            work::of([&] { header = d_reader.read_header(frame, d_layout, d_pass); });
        if (header || !can_retry_header(2))
            return header;
        if (round == repair_rounds ||
            !d_reader.repair(frame, d_pass, d_budget.credit() - d_header_work))
            return can_retry_header(header_fit_cost) ? d_reader.fit_header(frame, d_pass)
                                                     : std::nullopt;
    }
}

// Every frame takes the same steps, so the CRC cannot bias the result. A code works at
// SNRs where the pilots give a poor channel estimate, so code-aided re-estimation
// follows.
void demodulator::read_blindly(const located_frame& source)
{
    const frame_layout& kind = kind_of(source.header);
    pass_settings settings;
    settings.gives_up = false;
    if (kind.carriers.moves())
        settings.model = channel_model::fitted;
    else if (kind.code.code == coding::family::ldpc)
        settings.learning_period = pass_settings::pilots_only;
    d_reader.read_payload(source, settings, d_pass);
    if (!kind.coded)
        return;
    settings.model = channel_model::refitted;
    d_reader.read_payload(source, settings, d_pass);
}

void demodulator::first_try(const stream_views& stream,
                            pending_frame& frame,
                            bool on_credit)
{
    pass_settings settings = d_retries.first_settings(frame.header);
    settings.most_decoder_steps = first_decoder_steps * std::max(1.0, d_budget.effort()) *
                                  frame.samples() * kind_of(frame.header).code.streams;
    if (on_credit)
        settings.most_decoder_steps = std::min(
            settings.most_decoder_steps, d_budget.credit() / work::decoder_step.price);
    frame.first_work = work::deferred([&] {
        // The start is moved to save a copy, and is moved back below.
        located_frame source = frame.locate(stream, std::move(frame.better));
        if (reads_once())
            read_blindly(source);
        else
            d_reader.read_payload(source, settings, d_pass);
        frame.take_result(source, d_pass, d_antennas);
        frame.better.start = std::move(source.start);
    });
    const tracker& channel = d_pass.channel;
    frame.tried = true;
    frame.first_decoder_steps = d_pass.decoder_steps;
    frame.unsteady =
        !frame.intact &&
        (channel.error_ratio() > unsteady_ratio || channel.has_jumped() ||
         (frame.coded && d_pass.within_capacity(frame.header.body_bytes, easy_db)));
    frame.level = d_pass.level;
    frame.noise_rise_db = d_pass.noise_rise_db();
    // A code can correct a frame that another one has cut off.
    const std::vector<double>& snrs_db = frame.contents.antenna_snr_db;
    const double least_db = *std::min_element(snrs_db.begin(), snrs_db.end());
    const bool undamaged = !channel.has_damage() && least_db > telling_snr_db &&
                           d_layout.carriers.fewest_pilots >= telling_pilots;
    frame.hides_none = frame.intact && !frame.better.start.mix.cancels &&
                       (frame.coded ? undamaged : least_db > drowning_db);
}

void demodulator::finish(const stream_views& stream, pending_frame& frame)
{
    if (reads_once())
        return keep_images(frame.better.start);
    work::done += frame.first_work;
    const frame_layout& kind = kind_of(frame.header);
    const std::pair<int, int> size(frame.header.kind, frame.header.body_bytes);
    if (size != std::exchange(d_last_size, size) &&
        kind.code.code == coding::family::ldpc)
        work::count(work::planned_byte, planning_start + frame.header.body_bytes);
    if (!frame.intact) {
        d_retries.note_first_try(frame);
        d_retries.run(stream, frame);
    }
    if (frame.intact && frame.noise_rise_db > chance_rise_db && !kind.mimo)
        d_retries.measure_again(frame.locate(stream, frame.better), frame);
    if (frame.intact)
        keep_images(frame.better.start);
}

void demodulator::keep_images(const preamble& start)
{
    for (const antenna_start& each : start.antennas)
        if (each.fine.input == 0 || !start.mix.cancels)
            d_images[each.fine.input] = each.fine.faults.image;
}

} // namespace gr::ofdm_im
