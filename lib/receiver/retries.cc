// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/retries.h"

#include "receiver/measurements.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

//! Rounds of repair for a payload. Each finds faults that wrong decisions hid in the
//! last.
constexpr int repair_rounds = 4;

//! Rounds of code-aided re-estimation after the first fit.
constexpr int refits = 2;

//! The first try makes a decision-directed update every so many symbols. With LDPC it
//! makes none, because that code works at SNRs where too many decisions are wrong.
constexpr int first_learning_period = 4;
//! The decoder steps for each coded bit of a packet that decodes.
constexpr double usual_decoder_steps = 14;

//! The weight of a new result in a retry's score. A larger one finds the method for a new
//! fault sooner. A smaller one is misled less by frames that no method can save.
constexpr float score_step = 0.15f;
//! At first, each retry scores this share of the one before it in the table.
constexpr float first_score = 0.3f, later_share = 0.995f;

//! With moving pilots, nearly every frame may need the best retry, and a frame that it
//! fails on is mostly lost. So a retry whose score is under likely_share of the best must
//! leave reserved_share of the budget's savings for later frames.
constexpr float likely_share = 0.5f, reserved_share = 0.5f;

//! measure_again() ignores a smaller rise of the noise. It puts a rise down to fading
//! only if a fading model removes at least this much of it.
constexpr double least_explained_db = 2;

constexpr pass_settings by_pilots{ channel_model::steady, pass_settings::pilots_only },
    with_jumps{ channel_model::jumping, pass_settings::pilots_only };

//! Overlap with another frame makes a frame unsteady too, and no channel estimate helps
//! there.
bool may_fit(const pending_frame& frame, const frame_layout& kind)
{
    return !kind.mimo && !frame.shares_air;
}

} // namespace

// Methods that decide single carriers cannot read a MIMO payload.
const retries::method retries::methods[] = {
    { [](auto&, auto&, int view) { return view != better; }, &retries::as_first_try },
    { [](auto& frame, auto& kind, int) {
         return kind.coded && !kind.mimo &&
                (frame.unsteady || !frame.better.start.weights.empty());
     },
      &retries::weigh_interference },
    { [](auto& frame, auto&, int) { return frame.unsteady; }, &retries::follow_jumps },
    { [](auto& frame, auto& kind, int) {
         return may_fit(frame, kind) && (frame.unsteady || kind.carriers.moves());
     },
      &retries::fit_to_pilots },
    { [](auto& frame, auto& kind, int) { return may_fit(frame, kind) && frame.unsteady; },
      &retries::fit_to_decisions },
    { [](auto&, auto& kind, int) { return !kind.mimo; }, &retries::track_and_repair },
};

retries::retries(frame_reader& reader,
                 pass_result& pass,
                 work_budget& budget,
                 int antennas)
    : d_reader(reader), d_pass(pass), d_budget(budget), d_antennas(antennas)
{
    float score = first_score;
    for (int row = 0; row < method_count; ++row)
        for (int view = 0; view < views; ++view)
            d_scores[view][row] = score *= later_share;
}

void retries::run(const stream_views& stream, pending_frame& frame)
{
    d_frame = &frame;
    std::vector<std::pair<int, int>> order; // views and rows of the table
    for (int view = 0; view < views; ++view)
        for (int row = 0; row < method_count; ++row)
            if (has_view(frame, view) &&
                methods[row].suits(frame, kind_of(frame.header), view))
                order.emplace_back(view, row);
    const auto score = [&](std::pair<int, int> retry) -> float& {
        return d_scores[retry.first][retry.second];
    };
    std::stable_sort(
        order.begin(), order.end(), [&](auto a, auto b) { return score(a) > score(b); });

    const bool limited = std::isfinite(d_budget.effort());
    const float least_likely = limited && kind_of(frame.header).carriers.moves()
                                   ? likely_share * score(order[0])
                                   : 0;
    std::optional<located_frame> sources[views];
    bool located[views] = {};
    for (const auto& retry : order) {
        d_view = retry.first;
        d_reserve =
            score(retry) < least_likely ? reserved_share * d_budget.most_saved() : 0;
        if (!d_budget.allows(d_reserve +
                             first_price(frame) / frame.better.start.antennas.size()))
            continue;
        if (!std::exchange(located[d_view], true))
            sources[d_view] = locate(stream, d_view);
        if (sources[d_view] && must_wait_for(*sources[d_view]))
            return;
        const std::uint64_t skipped = d_budget.retries_skipped();
        const unsigned passes = d_passes;
        if (sources[d_view])
            (this->*methods[retry.second].apply)(*sources[d_view]);
        // A retry keeps its score if the budget stopped it before its first pass. The
        // floor keeps the scores from reaching 0.
        if (limited && (d_passes != passes || d_budget.retries_skipped() == skipped))
            score(retry) +=
                score_step * (std::max<float>(frame.intact, 1e-3f) - score(retry));
        if (frame.intact)
            return;
    }
}

bool retries::has_view(const pending_frame& frame, int view) const
{
    if (view < first_antenna)
        return view == better || frame.worse;
    return d_antennas > 1 && view - first_antenna < d_antennas &&
           !kind_of(frame.header).mimo;
}

std::optional<located_frame> retries::locate(const stream_views& stream, int view)
{
    const pending_frame& frame = *d_frame;
    if (view < first_antenna)
        return frame.locate(stream, view == better ? frame.better : *frame.worse);
    const auto start =
        d_reader.measure_alone(stream.cleaned, view - first_antenna, frame.position);
    return start ? std::optional(frame.locate(stream, { false, *start })) : std::nullopt;
}

// An antenna that is late has the end of the frame only after the others.
bool retries::must_wait_for(const located_frame& source)
{
    pending_frame& frame = *d_frame;
    const frame_layout& kind = kind_of(frame.header);
    const std::int64_t end =
        d_reader.window_end(source.start, kind.symbols(frame.header.body_bytes));
    if (frame.extended || end <= frame.end + source.start.best().fine.spare_prefix / 2)
        return false;
    frame.end_wanted = end;
    return true;
}

pass_settings retries::first_settings(header_fields header) const
{
    const frame_layout& kind = kind_of(header);
    const bool learns = kind.code.code != coding::family::ldpc && !kind.mimo;
    return { channel_model::steady,
             learns ? first_learning_period : pass_settings::pilots_only };
}

void retries::as_first_try(const located_frame& source)
{
    pass(source, first_settings(source.header));
}

void retries::weigh_interference(const located_frame& source)
{
    if (located_frame mapped = source; find_interference(mapped))
        pass(mapped, by_pilots);
}

void retries::follow_jumps(const located_frame& source)
{
    pass_settings settings = with_jumps;
    // At SNRs that need no code, decisions are reliable.
    const frame_layout& kind = kind_of(source.header);
    if (!kind.coded && !kind.mimo)
        settings.learning_period = pass_settings::every_symbol;
    if (!pass(source, settings) || d_frame->intact || source.mixed)
        return;
    // The pilots alone can measure only a small slip.
    located_frame moved = source;
    moved.jump = find_timing_jump(source.samples_of(kind));
    if (moved.jump.samples != 0 && pass(moved, settings))
        d_frame->end_wanted = std::max(d_frame->end_wanted, d_pass.end_wanted);
}

void retries::fit_to_pilots(const located_frame& source)
{
    fit(source, { channel_model::fitted });
}

void retries::fit_to_decisions(const located_frame& source)
{
    fit(source, { channel_model::tracked });
}

void retries::fit(const located_frame& source, pass_settings settings)
{
    for (int round = 0; round <= refits; ++round) {
        settings.gives_up = round == refits;
        if (!pass(source, settings) || d_frame->intact || !d_pass.decoded ||
            d_pass.is_blind)
            return;
        settings.model = channel_model::refitted;
    }
}

void retries::track_and_repair(const located_frame& source)
{
    pass_settings thorough;
    thorough.gives_up = false;
    located_frame repaired = source;
    for (int round = 0;; ++round) {
        if (!pass(repaired, thorough) || d_frame->intact)
            return;
        // Look for faults only if the credit also covers a pass with their repair.
        if (round == repair_rounds || !allows(repaired.start, thorough) ||
            !d_reader.repair(repaired,
                             d_pass,
                             d_budget.credit() -
                                 price(*d_frame, repaired.start, thorough)))
            break;
    }
    // Reuse the DC offset and the noisy carriers that those passes found.
    keep_least(d_pass.channel.sum().carrier_weights(), repaired.start.weights);
    for (size_t a = 0; a < repaired.start.antennas.size(); ++a)
        repaired.start.antennas[a].fine.dc = d_pass.dc[a].value();
    if (d_pass.decoded)
        pass(repaired, { channel_model::refitted });
}

// A slow rate decodes on the first try in spite of errors that a retry would remove. The
// reported SNR must leave those out, since a faster rate would get that retry.
void retries::measure_again(const located_frame& source, pending_frame& frame)
{
    d_frame = &frame;
    d_reserve = 0;
    double noise_db = frame.noise_rise_db;
    const auto consider =
        [&](const located_frame& from, pass_settings settings, double below_db) {
            settings.decodes = false;
            if (pass(from, settings) && d_pass.noise_rise_db() < below_db) {
                noise_db = d_pass.noise_rise_db();
                note_measurements(
                    *d_pass.kind, d_antennas, from.start, d_pass, frame.contents);
            }
        };
    if (located_frame mapped = source; frame.coded && find_interference(mapped))
        consider(mapped, by_pilots, noise_db);
    if (noise_db < least_explained_db)
        return;
    const double fading_db = noise_db - least_explained_db;
    consider(source, with_jumps, noise_db);
    // A step in the receiver's gain scales the noise too. Flat fading does not.
    if (std::abs(noise_db) < least_explained_db / 2)
        return;
    const bool pilots_move = kind_of(frame.header).carriers.moves();
    consider(source,
             { pilots_move ? channel_model::fitted : channel_model::tracked },
             std::min(fading_db, noise_db + 1));
}

bool retries::find_interference(located_frame& source)
{
    return allows(source.start, by_pilots) && d_reader.find_interference(source, d_pass);
}

//! Makes a pass if the budget allows, and returns whether it did.
bool retries::pass(const located_frame& source, pass_settings settings)
{
    if (!allows(source.start, settings))
        return false;
    pending_frame& frame = *d_frame;
    double& a_sample = price_a_sample(frame.header, source.start, settings);
    settings.most_decoder_steps =
        (d_budget.credit() - a_sample * frame.samples()) / work::decoder_step.price;
    const double all = work::of([&] { d_reader.read_payload(source, settings, d_pass); });
    ++d_passes;
    if (!settings.decodes)
        return true;
    a_sample = (all - d_pass.decoder_steps * work::decoder_step.price) / frame.samples();
    // A frame that fails keeps the measurements of its first try, which assumed least.
    if (d_pass.intact) {
        frame.take_result(source, d_pass, d_antennas);
        frame.better.start = source.start;
        // Only a pass that followed jumps in the better view may have seen fading.
        frame.noise_rise_db = d_view == better && settings.model == channel_model::jumping
                                  ? d_pass.noise_rise_db()
                                  : 0;
    } else if (d_view == better && !settings.gives_up) {
        frame.contents.payload = std::move(d_pass.payload);
        frame.end_wanted =
            std::max(frame.end_wanted, d_pass.end_wanted + source.start.mix.lookahead());
    }
    return true;
}

bool retries::allows(const preamble& start, const pass_settings& settings)
{
    return d_budget.allows(d_reserve + price(*d_frame, start, settings));
}

double retries::price(const pending_frame& frame,
                      const preamble& start,
                      const pass_settings& settings)
{
    const frame_layout& kind = kind_of(frame.header);
    const double air_bits = double(kind.code.symbols(frame.header.body_bytes)) *
                            kind.payload.bits_per_symbol();
    return price_a_sample(frame.header, start, settings) * frame.samples() +
           (kind.coded && settings.decodes) * air_bits * usual_decoder_steps *
               work::decoder_step.price;
}

double& retries::price_a_sample(header_fields header,
                                const preamble& start,
                                const pass_settings& settings)
{
    const std::tuple sort(header.kind,
                          settings.model,
                          settings.learning_period,
                          start.antennas.size(),
                          start.best().fine.faults.any());
    return d_prices.try_emplace(sort, d_budget.unit()).first->second;
}

double retries::first_price(const pending_frame& frame)
{
    return price(frame, frame.better.start, first_settings(frame.header));
}

void retries::note_first_try(const pending_frame& frame)
{
    price_a_sample(frame.header, frame.better.start, first_settings(frame.header)) =
        (frame.first_work - frame.first_decoder_steps * work::decoder_step.price) /
        frame.samples();
}

} // namespace gr::ofdm_im
