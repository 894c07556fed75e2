// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/fitted_payload.h"

#include "receiver/track/prefix_match.h"

#include <numeric>

namespace gr::ofdm_im {
namespace {

//! The prior LLR in favour of each value that the decoder gave, when its CRC failed.
constexpr float decoder_trust = 4;

//! A channel that fades by more than the first within a frame will sooner or later fade
//! by the second, as six equal paths do. A code needs a margin of only this share of a
//! deeper fade.
constexpr double least_depth_db = 0.5, usual_depth_db = 2.5, share_of_depth = 0.65;
//! The further margin that decision-directed tracking needs: for each path, and at most.
constexpr double tracking_for_a_path_db = 1.6, most_tracking_db = 8;

//! Rotates the bins of a span as if the FFT window were so many \p samples later.
void shift_window(const carrier_map& carriers, int samples, gr_complex* span)
{
    const double step = two_pi * samples / carriers.fft_len;
    scratch<gr_complex> ramp(carriers.span);
    write_ramp(step * carriers.lowest, step, carriers.span, ramp);
    multiply(span, ramp, carriers.span, span);
}

//! Gives the estimator so many \p symbols, from sync word 1 on.
void load_symbols(symbol_readers& readers,
                  const located_frame& frame,
                  int symbols,
                  prefix_tuning change,
                  pass_result& result)
{
    const frame_layout& kind = *result.kind;
    const preamble& start = frame.start;
    const auto wanted = [&](int symbol) {
        return start.best().fine.origin + change.samples + symbol * kind.symbol_len;
    };
    const auto window = [&](int symbol) {
        return std::min(wanted(symbol), frame.limit - kind.fft_len);
    };
    channel_estimator& estimator = result.estimator;
    estimator.reset(kind, start.antennas.size(), symbols);
    for (size_t a = 0; a < start.antennas.size(); ++a) {
        tuning fine = start.antennas[a].fine;
        fine.cfo_carriers += change.cfo_carriers;
        fine.faults.taper_limit = frame.limit;
        symbol_reader& reader = readers[fine.input];
        reader.tune(fine);
        // A frame that begins in a fade grows louder, which must not be blanked as a
        // click.
        const gr_complex* all = frame.samples[fine.input].at(fine.origin);
        const int count = window(symbols - 1) - fine.origin;
        reader.set_power(std::max<float>(
            fine.power,
            (total_energy(all, count) / count - std::norm(fine.dc)) * square(fine.gain)));
        for (int s = 0; s < symbols; ++s)
            kind.carriers.gather(reader.read(frame.samples[fine.input], window(s)),
                                 0,
                                 estimator.bins(a, s));
        if (const int missing = wanted(symbols - 1) - window(symbols - 1))
            shift_window(kind.carriers, missing, estimator.bins(a, symbols - 1));
    }
    if (!start.weights.empty())
        estimator.weigh(start.weights);
}

//! Starts the estimator from what the last pass's tracker has learned by the frame's end.
void take_tracked_gains(const located_frame& frame, pass_result& result)
{
    const frame_layout& kind = *result.kind;
    const int span = kind.carriers.span;
    for (size_t a = 0; a < frame.start.antennas.size(); ++a) {
        wiener_fit& fit = result.estimator.antenna(a);
        fit.allow_any_delay();
        for (int s = 0; s < result.estimator.symbols(); ++s) {
            const auto [window, phase, slope] = result.trace[s];
            gr_complex* const gains = fit.gains()[s];
            write_ramp(phase, slope, span, gains);
            multiply(gains, result.channel.sum().antenna(a).gains().data(), span, gains);
            shift_window(kind.carriers,
                         result.trace[0].window + s * kind.symbol_len - window,
                         gains);
        }
    }
}

//! Pilots at fixed places tell apart only as many delays as their spacing allows.
bool needs_tracking(const carrier_map& carriers, const prefix_tuning& found)
{
    return !carriers.moves() &&
           2 * found.reach * carriers.span > carriers.fft_len * carriers.fewest_pilots;
}

//! As packet::fade_db. It goes by the weakest tenth of the symbols, whose gains have
//! these \p powers.
double fade_db(const channel_estimator& estimator,
               std::vector<float> powers,
               float mean,
               bool is_tracked)
{
    // A step in the receiver's own gain lowers the noise with the signal, and is no fade.
    running_mean all_noise;
    std::vector<float> weak_noise;
    for (int s = 2; s < estimator.symbols(); ++s) {
        all_noise.add(estimator.error_of(s), 1);
        if (powers[s] < mean)
            weak_noise.push_back(estimator.error_of(s));
    }
    if (weak_noise.empty())
        return 0;
    const auto weak = powers.begin() + powers.size() / 10;
    std::nth_element(powers.begin(), weak, powers.end());
    const double noise_share =
                     median(weak_noise.data(), weak_noise.size()) / all_noise.value(),
                 depth_db = 10 * std::log10(mean / (*weak + 1e-3f * mean) *
                                            (noise_share < 0.5 ? noise_share : 1));
    if (!(depth_db > least_depth_db))
        return 0;
    const double tracking_db =
        std::min(tracking_for_a_path_db * estimator.antenna(0).paths(), most_tracking_db);
    return std::max(share_of_depth * depth_db, usual_depth_db) + is_tracked * tracking_db;
}

//! Leaves the tracker with the last symbol's gains, at the frame's mean power.
void note_channel(const located_frame& frame, pass_result& result)
{
    const channel_estimator& estimator = result.estimator;
    const carrier_map& carriers = result.kind->carriers;
    const size_t antennas = frame.start.antennas.size(),
                 span = whole_vectors(carriers.span);
    const int symbols = estimator.symbols();
    scratch<gr_complex> last(antennas * span);
    scratch<float> sureness(span);
    std::fill_n(sureness.data(), span, 1e3f);
    std::vector<float> powers(symbols);
    for (size_t a = 0; a < antennas; ++a)
        for (int s = 0; s < symbols; ++s) {
            add_weighted(nullptr,
                         1,
                         carriers.used.data(),
                         estimator.antenna(a).gains()[s],
                         span,
                         last + a * span);
            powers[s] += total_energy(last + a * span, span);
        }
    const float mean = std::accumulate(powers.begin(), powers.end(), 0.0f) / symbols;
    scale(last, std::sqrt(mean / (powers.back() + 1e-30f)), antennas * span, last);
    result.fade_db =
        fade_db(estimator, powers, mean, needs_tracking(carriers, result.change));
    per_antenna<combiner::estimate> estimates;
    for (size_t a = 0; a < antennas; ++a) {
        shift_window(carriers, -result.change.samples, last + a * span);
        estimates.push_back({ last + a * span, sureness });
    }
    result.channel.start(estimates, estimator.noise_var(), frame.start.common_noise, 0);
}

} // namespace

void read_fitted_header(symbol_readers& readers,
                        const located_frame& frame,
                        pass_result& result,
                        float* soft)
{
    const frame_layout& kind = *result.kind;
    const size_t carriers = kind.carriers.data_count;
    channel_estimator& estimator = result.estimator;
    load_symbols(readers, frame, 2 + kind.header_symbols, {}, result);
    estimator.start_header(frame.start.best().noise_var);
    scratch<gr_complex> y(carriers), h(carriers);
    for (int s = 2; s < estimator.symbols(); ++s) {
        estimator.equalize(s, y, h);
        for (size_t c = 0; c < carriers; ++c)
            *soft++ = (y[c] * std::conj(h[c])).real();
    }
}

void read_fitted_payload(symbol_readers& readers,
                         const located_frame& frame,
                         const pass_settings& settings,
                         const gr_complex* header,
                         packet_decoder& decoder,
                         pass_result& result)
{
    const frame_layout& kind = *result.kind;
    const int symbols = kind.payload_symbols(frame.header.body_bytes);
    const size_t carriers = kind.carriers.data_count;
    channel_estimator& estimator = result.estimator;
    const float trust = kind.coded ? decoder_trust : 0;
    if (settings.model == channel_model::refitted && result.is_fitted) {
        estimator.refine(decoder, trust);
    } else {
        const tuning& best = frame.start.best().fine;
        const int all = 2 + kind.header_symbols + symbols;
        // A mix, a repair or a tracker's gains hold only for the window that they were
        // made for.
        const prefix_tuning change = settings.model == channel_model::refitted ||
                                             frame.mixed || best.faults.taper ||
                                             best.faults.step_factor != 1
                                         ? prefix_tuning{}
                                         : retune_by_prefixes(frame.samples_of(kind));
        result.retuning = { change.cfo_carriers, 1 };
        result.change = change;
        result.end_wanted = 0;
        load_symbols(readers, frame, all, change, result);
        result.level = frame.level;
        estimator.start(header,
                        frame.start.best().noise_var,
                        frame.level,
                        symbols - kind.may_be_unfilled());
        if (settings.model == channel_model::refitted) {
            take_tracked_gains(frame, result);
            estimator.refine(decoder, trust);
        } else {
            estimator.fit_to_pilots();
            if (settings.model == channel_model::tracked)
                estimator.track(decoder, change.reach);
        }
    }
    result.is_fitted = true;
    result.is_blind = settings.model == channel_model::fitted &&
                      needs_tracking(kind.carriers, result.change);
    result.has_matrix = false;
    note_channel(frame, result);

    result.decoded =
        settings.decodes && result.may_decode(settings, frame.header.body_bytes);
    const int chunk = std::max<size_t>(1, chunk_carriers / carriers);
    scratch<gr_complex> y(chunk * carriers), h(chunk * carriers);
    for (int first = 0; first < symbols; first += chunk) {
        const int count = std::min(chunk, symbols - first);
        for (int s = 0; s < count; ++s)
            estimator.equalize(
                2 + kind.header_symbols + first + s, y + s * carriers, h + s * carriers);
        result.take_symbols(decoder,
                            y,
                            h,
                            first,
                            count,
                            estimator.data_noise_var() * frame.start.common_noise);
    }
}

} // namespace gr::ofdm_im
