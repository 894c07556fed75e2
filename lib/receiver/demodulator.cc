// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/demodulator.h"

#include "receiver/measurements.h"
#include "receiver/work.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace gr::ofdm_im {
namespace {

//! Each round finds what the wrong decisions of the last one hid.
constexpr int repair_rounds = 4;

//! After so many frames in a row that the budget gave up on, another remedy goes first.
constexpr int patience = 2;

//! One good header in so many is checked for an I/Q image, whose repair must lower the
//! noise by more than chance does.
constexpr int image_check_period = 32;
constexpr float least_image_gain = 1.1f;

//! The first try learns from every so many symbols, unless the code is LDPC, which works
//! where decisions are too often wrong to help.
constexpr int first_learning_period = 4;
//! What each sample lets the first try's decoder spend. A frame at its threshold needs
//! two thirds.
constexpr double first_decoding_work = 2.8;

//! Pilots' errors over the noise of the sync words. Chance gives this to one frame in
//! ten.
constexpr float unsteady_ratio = 1.5f;
//! So far above the capacity's SNR, noise is not why a coded frame fails.
constexpr double easy_db = 4.5;

//! Of the noise, over that of the sync words. Chance gives this to one frame in a
//! thousand.
constexpr double chance_rise_db = 3;
//! A smaller rise needs no explaining, and fading must explain this much to be believed.
constexpr double least_explained_db = 2;

//! With so many pilots so far above the noise, a symbol of another frame looks damaged.
constexpr size_t telling_pilots = 4;
constexpr double telling_snr_db = 10;

// The noise of the sync words in one view over that in the other. Cleaning must lower it
// by more than a notch lowers white noise, and a view that is far worse is not worth a
// try.
constexpr float least_cleaning_gain = 1.5f, far_worse = 4;

//! It may read the stream up to \p end.
located_frame locate(const stream_views& stream,
                     pending_frame::reading reading,
                     header_fields header,
                     std::int64_t end)
{
    located_frame source{
        reading.raw ? *stream.raw : stream.cleaned, std::move(reading.start), header, 0
    };
    const antenna_mix& mix = source.start.mix;
    const tuning& shared = source.start.best().fine;
    source.limit = end - mix.lookahead();
    std::vector<gr_complex> mixed;
    source.samples = mix.apply(
        source.samples, shared.origin - shared.spare_prefix, source.limit, mixed);
    if (!mixed.empty())
        source.mixed = std::make_shared<std::vector<gr_complex>>(std::move(mixed));
    return source;
}

//! Starts that have been repaired are never taken for the same.
bool is_alike(const preamble& a, const preamble& b)
{
    const auto shared = [](const preamble& p) {
        return std::tie(p.position, p.mix, p.common_noise, p.rate_var, p.weights);
    };
    const auto own = [](const antenna_start& p) {
        const tuning& t = p.fine;
        return std::tie(p.noise_var,
                        p.channel,
                        p.energy,
                        t.input,
                        t.origin,
                        t.cfo_carriers,
                        t.gain,
                        t.dc,
                        t.power,
                        t.spare_prefix,
                        t.faults.image,
                        t.faults.taper);
    };
    const auto is_plain = [](const antenna_start& p) {
        return p.fine.faults.tones.empty() && p.fine.faults.step_factor == 1;
    };
    return shared(a) == shared(b) && std::equal(a.antennas.begin(),
                                                a.antennas.end(),
                                                b.antennas.begin(),
                                                b.antennas.end(),
                                                [&](const auto& x, const auto& y) {
                                                    return is_plain(x) && is_plain(y) &&
                                                           own(x) == own(y);
                                                });
}

} // namespace

demodulator::demodulator(frame_catalog kinds, int antennas, work_budget& budget)
    : d_antennas(antennas), d_reader(std::move(kinds), antennas),
      d_layout(*d_reader.kinds().common()), d_budget(budget), d_pass(d_layout.carriers)
{
}

bool demodulator::open(const stream_views& stream, sighting found, pending_frame& frame)
{
    for (tuning& each : found.coarse)
        each.faults.image = d_images[each.input];
    frame.better = { false, measure(stream.cleaned, found, true) };
    if (stream.raw && d_budget.allows(work::header(d_layout)))
        compare_raw(*stream.raw, found, frame);

    const int lookahead = found.mix.lookahead();
    const std::int64_t header_end =
        d_reader.window_end(frame.better.start, d_layout.header_symbols) + lookahead;
    const auto try_header = [&] {
        located_frame source = locate(stream, std::move(frame.better), {}, header_end);
        const auto header = read_header(source);
        if (header && d_frames++ % image_check_period == 0)
            check_image(source, kind_of(*header));
        frame.better.start = std::move(source.start);
        return header;
    };
    auto header = try_header();
    if (!header && frame.worse && d_budget.allows(work::header(d_layout))) {
        std::swap(frame.better, *frame.worse);
        header = try_header();
    }
    frame.header_snr_db = plain_snr_db(d_layout, d_pass);
    if (d_pass.keeps_carriers) // else a later pass will, or nobody asks
        note_measurements(
            d_layout, d_antennas, frame.better.start, d_pass, frame.contents);
    if (!header)
        return false;

    const frame_layout& kind = kind_of(*header);
    frame.header = *header;
    frame.coded = kind.coded;
    frame.mimo = kind.mimo.has_value();
    frame.end =
        d_reader.window_end(frame.better.start, kind.symbols(header->body_bytes)) +
        lookahead;
    frame.contents.number = header->number;
    frame.contents.rate = kind.rate;
    return true;
}

// Slow rates get through in spite of an image, and would take it for noise.
void demodulator::check_image(located_frame& frame, const frame_layout& kind)
{
    for (int round = 0;
         round < repair_rounds && d_budget.credit() > 4 * work::header(kind);
         ++round) {
        located_frame repaired = frame;
        if (!d_reader.repair_image(repaired, d_pass, d_budget) ||
            !(repaired.start.best().white_noise_var * least_image_gain <
              frame.start.best().white_noise_var))
            return;
        frame = std::move(repaired);
        d_reader.read_header(frame, kind, d_pass);
        d_budget.spend(d_pass.work);
    }
}

preamble
demodulator::measure(const antenna_views& samples, const sighting& found, bool weighs)
{
    preamble start = d_reader.measure(
        samples, found, weighs && d_budget.credit() > work::header(d_layout));
    d_budget.spend(work::measuring(start));
    return start;
}

// What looked like another signal may have gone, or be the frames' own, as pilots are.
void demodulator::compare_raw(const antenna_views& raw,
                              sighting found,
                              pending_frame& frame)
{
    const int length = d_layout.symbol_len + d_layout.fft_len;
    for (tuning& each : found.coarse)
        each.power = total_energy(raw[each.input].at(each.origin), length) / length *
                     square(each.gain);
    // Where a narrow signal is left, what counts is the noise beside it.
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
    if (excess < least_cleaning_gain)
        std::swap(frame.better, *frame.worse);
    if (excess * far_worse < 1)
        frame.worse.reset();
}

std::optional<header_fields> demodulator::read_header(located_frame& frame)
{
    const frame_layout& briefest = d_reader.kinds().briefest();
    if (briefest.header_symbols == d_layout.header_symbols)
        return read_header(frame, d_layout);
    // The payload behind a short header misleads the repairs of a long one.
    const preamble unrepaired = frame.start;
    if (const auto header = read_header(frame, d_layout))
        return header;
    frame.start = unrepaired;
    return d_budget.allows(work::header(briefest)) ? read_header(frame, briefest)
                                                   : std::nullopt;
}

std::optional<header_fields> demodulator::read_header(located_frame& frame,
                                                      const frame_layout& kind)
{
    for (int round = 0;; ++round) {
        const auto header = d_reader.read_header(frame, kind, d_pass);
        d_budget.spend(d_pass.work);
        if (header || round == repair_rounds ||
            !d_budget.allows(2 * work::header(kind)) ||
            !d_reader.repair(frame, d_pass, d_budget, work::header(kind)))
            return header;
    }
}

pass_settings demodulator::first_settings(header_fields header) const
{
    pass_settings settings = pass_settings::by_pilots();
    if (kind_of(header).code.code != coding::family::ldpc && !kind_of(header).mimo)
        settings.learning_period = first_learning_period;
    return settings;
}

double demodulator::likely_work(const located_frame& source,
                                const pass_settings& settings) const
{
    const frame_layout& kind = kind_of(source.header);
    return work::walk(kind, source, settings) +
           (settings.decodes
                ? work::demapping(kind, source) + work::decoding(kind, source)
                : 0);
}

double demodulator::decoding_credit(const located_frame& source,
                                    const pass_settings& settings) const
{
    return d_budget.credit() - likely_work(source, settings) +
           work::decoding(kind_of(source.header), source);
}

double demodulator::first_try_work(const pending_frame& frame) const
{
    return likely_work({ {}, frame.better.start, frame.header, frame.end },
                       first_settings(frame.header));
}

void demodulator::first_try(const stream_views& stream,
                            pending_frame& frame,
                            bool on_credit)
{
    // No copy is made of the start, which goes back below.
    located_frame source =
        locate(stream, std::move(frame.better), frame.header, frame.end);
    pass_settings settings = first_settings(frame.header);
    settings.most_decoding_work = first_decoding_work * std::max(1.0, d_budget.effort()) *
                                  (frame.end - source.start.position) *
                                  kind_of(frame.header).code.streams;
    if (on_credit)
        settings.most_decoding_work =
            std::min(settings.most_decoding_work, decoding_credit(source, settings));
    d_reader.read_payload(source, settings, d_pass);
    take_result(source, frame);
    frame.better.start = std::move(source.start);
    const tracker& channel = d_pass.channel;
    frame.tried = true;
    frame.first_work = d_pass.work;
    frame.unsteady =
        !frame.intact &&
        (channel.error_ratio() > unsteady_ratio || channel.has_jumped() ||
         (frame.coded && d_pass.within_capacity(frame.header.body_bytes, easy_db)));
    frame.noise_rise_db = d_pass.noise_rise_db();
    frame.whole = frame.intact && !channel.has_damage() &&
                  frame.contents.snr_db > telling_snr_db &&
                  d_layout.carriers.pilots.size() >= telling_pilots;
}

bool demodulator::adopt(pending_frame&& tried, pending_frame& frame)
{
    if (frame.worse || tried.end != frame.end ||
        !is_alike(tried.better.start, frame.better.start))
        return false;
    frame = std::move(tried);
    if (frame.intact)
        keep_images(frame.better.start);
    return true;
}

void demodulator::finish(const stream_views& stream, pending_frame& frame)
{
    d_budget.spend(frame.first_work);
    const std::pair<int, int> size(frame.header.kind, frame.header.body_bytes);
    if (size != std::exchange(d_last_size, size))
        d_budget.spend(work::planning(kind_of(frame.header), frame.header.body_bytes));
    if (frame.intact) {
        if (frame.noise_rise_db > chance_rise_db && !frame.mimo)
            measure_again(locate(stream, frame.better, frame.header, frame.end), frame);
        return;
    }
    // Neither view is the cure for what changed within the frame.
    const located_frame better = locate(stream, frame.better, frame.header, frame.end);
    if (frame.unsteady || !frame.worse)
        retry(better, frame);
    if (!frame.worse || frame.intact)
        return;
    const located_frame worse = locate(stream, *frame.worse, frame.header, frame.end);
    run(worse, first_settings(frame.header), frame);
    if (!frame.unsteady)
        retry(better, frame);
    retry(worse, frame);
}

// A failed frame goes through this table until its CRC holds. A pass that the budget does
// not allow is skipped, and work.h has the costs.
const demodulator::remedy demodulator::remedies[] = {
    { [](const pending_frame& f) {
         return f.coded && !f.mimo && (f.unsteady || !f.better.start.weights.empty());
     },
      &demodulator::weigh_interference },
    { [](const pending_frame& f) { return f.unsteady; },
      &demodulator::follow_each_symbol },
    { [](const pending_frame& f) { return f.unsteady && !f.mimo; },
      &demodulator::follow_fading },
    { [](const pending_frame& f) { return !f.mimo; }, &demodulator::track_and_repair },
    { [](const pending_frame& f) {
         return f.unsteady && !f.mimo && f.better.start.antennas.size() > 1;
     },
      &demodulator::try_each_antenna },
};

// A fault that lasts may leave the budget room for one remedy only. So the one that last
// worked goes first, and if it stops working, each of the others gets its turn.
void demodulator::retry(const located_frame& source, pending_frame& frame)
{
    const std::uint64_t skipped = d_budget.retries_skipped();
    for (size_t turn = 0; turn < std::size(remedies) && !frame.intact; ++turn) {
        const size_t row = (d_first_remedy + turn) % std::size(remedies);
        if (!remedies[row].suits(frame))
            continue;
        (this->*remedies[row].run)(source, frame);
        if (frame.intact && d_budget.is_limited()) {
            d_first_remedy = row;
            d_given_up = 0;
        }
    }
    if (!frame.intact && d_budget.retries_skipped() > skipped &&
        ++d_given_up == patience) {
        d_first_remedy = (d_first_remedy + 1) % std::size(remedies);
        d_given_up = 0;
    }
}

void demodulator::weigh_interference(const located_frame& source, pending_frame& frame)
{
    if (located_frame mapped = source; find_interference(mapped))
        run(mapped, pass_settings::by_pilots(), frame);
}

void demodulator::follow_each_symbol(const located_frame& source, pending_frame& frame)
{
    pass_settings settings = pass_settings::by_each_symbol();
    // Where no code is needed, decisions are good.
    settings.learning_period = !frame.coded && !frame.mimo;
    run(source, settings, frame);
}

void demodulator::follow_fading(const located_frame& source, pending_frame& frame)
{
    run(source, pass_settings::in_fading(), frame);
}

void demodulator::track_and_repair(const located_frame& source, pending_frame& frame)
{
    located_frame repaired = source;
    for (int round = 0;; ++round) {
        if (!run(repaired, pass_settings::in_full(), frame) || frame.intact)
            return;
        if (round == repair_rounds || !repair(repaired))
            break;
    }
    if (d_pass.decoded)
        run(repaired, pass_settings::in_hindsight(), frame);
}

// One that has a fault of its own, such as a loose cable, spoils the sum.
void demodulator::try_each_antenna(const located_frame& source, pending_frame& frame)
{
    located_frame alone = source;
    alone.start.common_noise = 1;
    for (const antenna_start& each : source.start.antennas) {
        alone.start.antennas = { each };
        if (!run(alone, first_settings(frame.header), frame) || frame.intact)
            return;
    }
}

// A slow rate gets through the first try with errors that a retry would have taken away.
// Those are no noise: a faster rate would get that retry.
void demodulator::measure_again(const located_frame& source, pending_frame& frame)
{
    double noise_db = frame.noise_rise_db;
    const auto consider = [&](const located_frame& from, pass_settings settings) {
        settings.decodes = false;
        if (noise_db < least_explained_db ||
            !d_budget.allows(likely_work(from, settings)))
            return;
        d_reader.read_payload(from, settings, d_pass);
        d_budget.spend(d_pass.work);
        const double needed = settings.fading ? least_explained_db : 0;
        if (d_pass.noise_rise_db() < noise_db - needed) {
            noise_db = d_pass.noise_rise_db();
            note_measurements(d_layout, d_antennas, from.start, d_pass, frame.contents);
        }
    };
    if (located_frame mapped = source; frame.coded && find_interference(mapped))
        consider(mapped, pass_settings::by_pilots());
    consider(source, pass_settings::by_each_symbol());
    consider(source, pass_settings::in_fading());
}

//! Makes a pass if the budget allows, and returns whether it did.
bool demodulator::run(const located_frame& source,
                      pass_settings settings,
                      pending_frame& frame)
{
    if (!d_budget.allows(likely_work(source, settings)))
        return false;
    settings.most_decoding_work = decoding_credit(source, settings);
    d_reader.read_payload(source, settings, d_pass);
    d_budget.spend(d_pass.work);
    take_result(source, frame);
    return true;
}

//! Looks for faults in the last pass, if there is enough left to use what it finds.
bool demodulator::repair(located_frame& source)
{
    const double next_pass = likely_work(source, pass_settings::in_full());
    return d_budget.allows(next_pass) &&
           d_reader.repair(source, d_pass, d_budget, next_pass);
}

bool demodulator::find_interference(located_frame& source)
{
    const double search_work = work::interference_map(kind_of(source.header), source);
    if (!d_budget.allows(search_work + work::walk(kind_of(source.header), source, {})))
        return false;
    const bool found = d_reader.find_interference(source, d_pass);
    d_budget.spend(d_pass.work);
    return found;
}

void demodulator::take_result(const located_frame& source, pending_frame& frame)
{
    frame.intact = d_pass.intact;
    frame.end_wanted = d_pass.end_wanted + source.start.mix.lookahead();
    frame.carriers = std::move(d_pass.carriers);
    frame.contents.payload = std::move(d_pass.payload);
    note_measurements(d_layout, d_antennas, source.start, d_pass, frame.contents);
    if (frame.intact)
        keep_images(source.start);
}

void demodulator::keep_images(const preamble& start)
{
    for (const antenna_start& each : start.antennas)
        if (each.fine.input == 0 || !start.mix.cancels)
            d_images[each.fine.input] = each.fine.faults.image;
}

} // namespace gr::ofdm_im
