// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/fit/channel_estimator.h"

#include "receiver/fit/forward_filter.h"
#include "receiver/signal/kernels.h"
#include "receiver/signal/statistics.h"

namespace gr::ofdm_im {
namespace {

//! The first fit to the pilots finds only the strong paths, so a second follows. More
//! follow as long as each lowers the noise by this factor.
constexpr float enough_progress = 2.5f;
constexpr int most_first_fits = 5;
//! The least noise, relative to the gains' power. The errors of single precision and of
//! the shapes lie at that level.
constexpr float least_noise = 1e-5f;
constexpr float most_leverage = 0.5f;

//! Tracking decides each symbol twice: by the predicted gains, and by those that the
//! first decisions gave. So much of the prediction's error counts as noise each time.
constexpr float prediction_errors[] = { 2, 0.3f };
//! Wrong decisions agree with the gains that caused them. Only pilots can correct such
//! gains, so they get this weight. Twice this would overshoot.
constexpr float pilot_weight = 3;

} // namespace

void channel_estimator::reset(const frame_layout& kind, int antennas, int symbols)
{
    d_kind = &kind;
    d_antennas.resize(antennas);
    for (antenna_state& own : d_antennas) {
        own.bins.reset(symbols, kind.carriers.span);
        own.gradient.resize(symbols, kind.carriers.span);
        own.fit.start(kind, symbols);
    }
    d_known.reset(symbols, kind.carriers.span);
    d_information.resize(symbols, kind.carriers.span);
    d_weighs = false;
}

void channel_estimator::weigh(const std::vector<float>& weights)
{
    d_weighs = true;
    d_weights.reset(1, d_kind->carriers.span);
    std::copy_n(weights.begin(), d_weights.columns(), d_weights[0]);
    for (antenna_state& own : d_antennas)
        for (int s = 0; s < symbols(); ++s)
            add_weighted(
                nullptr, 1, d_weights[0], own.bins[s], d_weights.columns(), own.bins[s]);
}

void channel_estimator::start(const gr_complex* header,
                              float noise_var,
                              float level,
                              int data_symbols)
{
    const carrier_map& carriers = d_kind->carriers;
    d_noise_var = noise_var;
    d_level = level;
    d_data_start = 2 + (header ? d_kind->header_symbols : 0);
    d_data_end = d_data_start + data_symbols;
    for (int word = 0; word < 2; ++word)
        std::copy_n(d_kind->sync[word].data(), carriers.span, d_known[word]);
    for (int s = 2; s < symbols(); ++s) {
        const carrier_set& set = carriers.at(s - 2);
        if (s < d_data_start)
            set.place_data(header + (s - 2) * carriers.data_count, d_known[s]);
        for (size_t j = 0; j < set.pilots.size(); ++j)
            d_known[s][set.pilots[j]] = carriers.pilot_row(s - 2)[j];
    }
}

void channel_estimator::fit_to_pilots()
{
    fit(nullptr);
    float before = INFINITY;
    for (int round = 1; round < most_first_fits && d_noise_var * enough_progress < before;
         ++round) {
        before = d_noise_var;
        fit(nullptr);
    }
}

void channel_estimator::start_header(float noise_var)
{
    static constexpr carrier_axes bpsk = { { 2, { -1, 1 }, {} }, { 1, {}, {} } };
    start(nullptr, noise_var, 1, d_kind->header_symbols);
    fit(nullptr);
    fit([&](int, auto* y, auto* h, float noise, const beliefs& out) {
        decide_softly(bpsk, y, h, nullptr, 0, noise, d_kind->carriers.data_count, out);
    });
}

void channel_estimator::track(const packet_decoder& decoder, double reach)
{
    const decider decide = decider_of(decoder, 0);
    const double middle = d_kind->cp_len / 2.0;
    reach = std::clamp(reach, 0.0, middle);
    tone_grid likely;
    likely.span(antenna(0).carrier_tiles().length,
                -(middle + reach) / d_kind->fft_len,
                (reach - middle) / d_kind->fft_len,
                2);
    std::vector<forward_filter> filters;
    for (const antenna_state& own : d_antennas)
        filters.emplace_back(own.fit, d_data_start, likely);

    // Sync word 1 has too few carriers to count as a symbol.
    for (int s = 1; s < symbols(); ++s) {
        float error = 0;
        for (size_t a = 0; a < filters.size(); ++a)
            error += filters[a].predict(d_antennas[a].fit.gains()[s]) / filters.size();
        for (const float doubt : prediction_errors) {
            observe(s, decide, d_noise_var + doubt * error);
            for (size_t a = 0; a < filters.size(); ++a) {
                antenna_state& own = d_antennas[a];
                if (s >= d_data_start)
                    for (const int c : d_kind->carriers.at(s - 2).pilots)
                        own.gradient[s][c] *= pilot_weight;
                filters[a].correct(
                    own.gradient[s], d_information[s], d_noise_var, own.fit.gains()[s]);
            }
        }
    }
    fit(decide);
}

void channel_estimator::refine(const packet_decoder& decoder, float trust)
{
    fit(decider_of(decoder, trust));
}

void channel_estimator::fit(const decider& decide)
{
    for (int s = 0; s < symbols(); ++s)
        observe(s, decide, data_noise_var());
    for (antenna_state& own : d_antennas)
        own.fit.update(own.gradient, d_information, d_noise_var);
    if (d_data_start > 2)
        measure_noise();
}

//! Writes the symbol's gradients and its information. Without \p decide, its data has
//! none.
void channel_estimator::observe(int symbol, const decider& decide, float noise_var)
{
    const carrier_map& carriers = d_kind->carriers;
    const size_t span = d_known.stride(), count = carriers.data_count;
    work::count(work::observed, carriers.span * d_antennas.size());
    scratch<gr_complex> means(span + count);
    scratch<float> energies(span + 2 * whole_vectors(count));
    const beliefs sent{ means, energies, d_information[symbol] };
    std::copy_n(d_known[symbol], span, sent.mean);
    for (size_t c = 0; c < span; ++c)
        sent.information[c] = sent.energy[c] = std::norm(sent.mean[c]);
    if (decide && symbol >= d_data_start && symbol < d_data_end) {
        const beliefs data{ means + span,
                            energies + span,
                            energies + span + whole_vectors(count) };
        scratch<gr_complex> y(count), h(count);
        equalize(symbol, y, h);
        decide(symbol - d_data_start, y, h, noise_var, data);
        const carrier_set& set = carriers.at(symbol - 2);
        set.place_data(data.mean, sent.mean);
        set.place_data(data.energy, sent.energy);
        set.place_data(data.information, sent.information);
    }
    for (size_t c = 0; d_weighs && c < span; ++c) {
        const float weight = d_weights[0][c];
        sent.mean[c] *= weight;
        sent.energy[c] *= weight * weight;
        sent.information[c] *= weight * weight;
    }
    for (antenna_state& own : d_antennas)
        write_gradient(
            own.bins[symbol], own.fit.gains()[symbol], sent, span, own.gradient[symbol]);
}

channel_estimator::decider channel_estimator::decider_of(const packet_decoder& decoder,
                                                         float trust) const
{
    return [this, &decoder, trust](
               int symbol, auto* y, auto* h, float noise_var, const beliefs& out) {
        const size_t count = d_kind->carriers.data_count;
        gr_complex* const guess = trust > 0 ? out.mean : nullptr;
        if (guess)
            decoder.remap(symbol, guess);
        if (const auto* axes = decoder.axes())
            return decide_softly(*axes, y, h, guess, trust, noise_var, count, out);

        work::count(work::hard_bit, d_kind->payload.bits_per_symbol());
        if (!guess)
            decoder.decide(y, h, out.mean);
        for (size_t j = 0; j < count; ++j)
            out.information[j] = out.energy[j] = std::norm(out.mean[j] *= d_level);
    };
}

void channel_estimator::equalize(int symbol, gr_complex* y, gr_complex* h) const
{
    const size_t span = d_known.columns();
    const gr_complex *bins = d_antennas[0].bins[symbol],
                     *gains = antenna(0).gains()[symbol];
    scratch<gr_complex> sum(span), sum_gains(span);
    if (d_antennas.size() > 1) {
        scratch<float> powers(span);
        std::fill_n(sum.data(), span, 0);
        std::fill_n(powers.data(), span, 1e-30f);
        for (const antenna_state& own : d_antennas) {
            const gr_complex *in = own.bins[symbol], *gain = own.fit.gains()[symbol];
            for (size_t c = 0; c < span; ++c) {
                sum[c] += in[c] * std::conj(gain[c]);
                powers[c] += std::norm(gain[c]);
            }
        }
        for (size_t c = 0; c < span; ++c) {
            const float gain = std::sqrt(powers[c]);
            sum[c] /= gain;
            sum_gains[c] = gain;
        }
        bins = sum;
        gains = sum_gains;
    }
    if (d_weighs) {
        add_weighted(nullptr, 1, d_weights[0], gains, span, sum_gains);
        gains = sum_gains;
    }
    const carrier_set& set = d_kind->carriers.at(symbol - 2);
    set.pick_data(bins, y);
    set.pick_data(gains, h);
}

// It uses only the header and the pilots, since decisions hide noise.
void channel_estimator::measure_noise()
{
    d_errors.assign(symbols(), 0);
    double errors = 0, power = 0, count = 0;
    for (const antenna_state& own : d_antennas) {
        double sum = 0;
        for (int s = 2; s < symbols(); ++s) {
            const carrier_set& set = d_kind->carriers.at(s - 2);
            const auto add = [&](const std::vector<int>& places) {
                for (const int c : places) {
                    const gr_complex expected = own.fit.gains()[s][c] * d_known[s][c] *
                                                (d_weighs ? d_weights[0][c] : 1);
                    sum += std::norm(own.bins[s][c] - expected);
                    power += std::norm(expected);
                }
                count += places.size();
            };
            const double sum_before = sum, count_before = count;
            add(set.pilots);
            if (s < d_data_start)
                add(set.data);
            d_errors[s] = (sum - sum_before) / std::max(1.0, count - count_before);
        }
        errors += sum / (1 - std::min(own.fit.leverage(), most_leverage));
    }
    d_noise_var = tame_variance(std::max(errors, least_noise * power) / count);
}

} // namespace gr::ofdm_im
