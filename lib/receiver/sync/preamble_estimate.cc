// SPDX-License-Identifier: GPL-3.0-or-later
// On each carrier the two sync words give two values and the channel is one unknown. The
// mix of them in which the channel cancels holds only DC leakage and noise.

#include "receiver/sync/preamble_estimate.h"

#include "receiver/signal/leakage.h"
#include "receiver/signal/statistics.h"
#include "receiver/signal/work.h"
#include "support/scratch.h"

namespace gr::ofdm_im {
namespace {

//! The prior of the DC estimate, as a share of the weight of DC's own bin. At some CFOs
//! the span holds hardly any DC, and without a prior noise could give any value.
constexpr double prior_dc_share = 1e-4;

//! The least variance of the phase step per symbol, in radians squared. An oscillator is
//! never quite still.
constexpr double least_rate_var = 1e-5;

//! A higher kurtosis of the mismatch shows a narrowband interferer. White noise has 2,
//! and exceeds this in one frame of a thousand.
constexpr float least_kurtosis = 4.5f;
//! A mismatch this far below the signal (35 dB) harms no rate.
constexpr float harmless_mismatch = 3e-4f;
//! A carrier is hit if its mismatch or its energy is this many times the median. Noise
//! seldom gives the first, and multipath seldom the second.
constexpr float loud_mismatch = 5, loud_energy = 6;

//! Independent noise reaches a squared coherence of this divided by the span in one frame
//! of 10,000.
constexpr double chance_coherence = 9;
//! Noise counts as shared if it raises the noise of the antennas' sum by the first
//! factor, which chance does not. A mix is used if it raises the SNR by the second.
constexpr float least_common_noise = 1.3f, least_mixing_gain = 1.3f;

} // namespace

preamble_estimator::preamble_estimator(const frame_layout& layout, int antennas)
    : d_layout(layout), d_span(layout.carriers.span), d_energy(d_span), d_words(antennas)
{
    for (span* values : { d_cancel,
                          d_cancel + 1,
                          d_match,
                          d_match + 1,
                          &d_word_products,
                          &d_second_inverse })
        values->resize(whole_vectors(d_span));
    for (words& own : d_words)
        for (span* values : { own.bins, own.bins + 1, &own.signature, &own.mismatch })
            values->resize(whole_vectors(d_span));
    for (int c = 0; c < d_span; ++c) {
        const gr_complex a = layout.sync[0][c], b = layout.sync[1][c];
        d_energy[c] = std::norm(a) + std::norm(b);
        d_cancel[0][c] =
            1; // an unused carrier counts as if only the second word were on it
        if (!layout.carriers.used[c])
            continue;
        d_cancel[0][c] = b / std::sqrt(d_energy[c]);
        d_cancel[1][c] = -a / std::sqrt(d_energy[c]);
        d_match[0][c] = std::conj(a) / d_energy[c];
        d_match[1][c] = std::conj(b) / d_energy[c];
        d_second_inverse[c] = 1.0f / b;
        d_word_products[c] = a * std::conj(b);
    }
}

void preamble_estimator::read(symbol_readers& readers,
                              const antenna_views& samples,
                              const preamble& frame)
{
    const carrier_map& carriers = d_layout.carriers;
    for (size_t a = 0; a < frame.antennas.size(); ++a) {
        const tuning& settings = frame.antennas[a].fine;
        symbol_reader& reader = readers[settings.input];
        words& own = d_words[a];
        reader.tune(settings);
        for (int w = 0; w < 2; ++w)
            carriers.gather(reader.read(samples[settings.input],
                                        settings.origin + w * d_layout.symbol_len),
                            0,
                            own.bins[w].data());
        carriers.gather(reader.dc_signature(), 0, own.signature.data());
        for (size_t c = 0; c < frame.weights.size(); ++c)
            for (span* values : { own.bins, own.bins + 1, &own.signature })
                (*values)[c] *= frame.weights[c];
        own.dc = settings.dc;
        own.dc_turn = reader.last_turn();
    }
}

//! The sum of (second word / first word), whose angle is the offset that is left.
gr_complex preamble_estimator::word_product(const words& own) const
{
    scratch<gr_complex> second(d_span);
    multiply(own.bins[1].data(), d_word_products.data(), d_span, second);
    return correlation(second, own.bins[0].data(), d_span);
}

//! Estimates DC and noise, given the \p turn that aligns the second word, and takes that
//! DC out of the bins and of their mismatch.
void preamble_estimator::remove_dc(words& own, gr_complex turn, antenna_start& result)
{
    scratch<gr_complex> leak(d_span);
    gr_complex* const rest = own.mismatch.data();
    const gr_complex *a = d_cancel[0].data(), *b = d_cancel[1].data(),
                     *signature = own.signature.data();
    mix(a, own.bins[0].data(), b, own.bins[1].data(), turn, d_span, rest);
    mix(a, signature, b, signature, turn * own.dc_turn, d_span, leak);
    const gr_complex sum = correlation(rest, leak, d_span);
    const float weight = total_energy(leak, d_span), energy = total_energy(rest, d_span);
    result.noise_var =
        std::max(energy - (weight > 0 ? std::norm(sum) / weight : 0), 1e-6f * energy) /
        (d_span - 1);
    result.noise_var = std::max(result.noise_var, least_noise());
    const double known =
        weight + prior_dc_share * square(d_layout.fft_len * result.fine.gain);
    result.dc = { gr_complexd(sum) + gr_complexd(own.dc) * known, known };
    result.fine.dc = result.dc.value(result.noise_var);

    if (const gr_complex change = result.fine.dc - own.dc; change != 0.0f) {
        subtract_scaled(signature, change, d_span, own.bins[0].data());
        subtract_scaled(signature, change * own.dc_turn, d_span, own.bins[1].data());
        subtract_scaled(leak, change, d_span, rest);
    }
    own.dc = result.fine.dc;
}

preamble preamble_estimator::measure(symbol_readers& readers,
                                     const antenna_views& samples,
                                     const sighting& frame,
                                     bool weighs)
{
    const size_t antennas = frame.coarse.size();
    preamble result{};
    result.position = frame.position;
    result.mix = frame.mix;
    result.antennas.resize(antennas);
    for (size_t a = 0; a < antennas; ++a)
        result.antennas[a].fine = frame.coarse[a];
    refine(readers, samples, result);
    per_antenna<size_t> hit;
    for (size_t a = 0; a < antennas; ++a) {
        result.antennas[a].white_noise_var = result.antennas[a].noise_var;
        // Without a code, weighting a carrier down does not save it.
        if (weighs && d_layout.coded && has_interferer(d_words[a]))
            hit.push_back(a);
    }
    if (!hit.empty()) {
        const int taper = frame.coarse[0].spare_prefix;
        for (size_t a = 0; a < antennas; ++a) {
            result.antennas[a].fine = frame.coarse[a];
            result.antennas[a].fine.faults.taper = taper;
        }
        read(readers, samples, result);
        for (const size_t a : hit)
            keep_least(weigh_carriers(d_words[a], taper), result.weights);
        refine(readers, samples, result);
    }
    for (size_t a = 0; a < antennas; ++a)
        estimate_channel(d_words[a], result.weights, result.antennas[a]);
    if (const float ratio = antennas > 1 ? common_noise(result) : 1;
        ratio > least_common_noise)
        result.common_noise = ratio;
    return result;
}

void preamble_estimator::estimate_channel(const words& own,
                                          const std::vector<float>& weights,
                                          antenna_start& result) const
{
    result.channel.resize(whole_vectors(d_span));
    result.second_word.resize(whole_vectors(d_span));
    mix(d_match[0].data(),
        own.bins[0].data(),
        d_match[1].data(),
        own.bins[1].data(),
        1,
        d_span,
        result.channel.data());
    multiply(
        own.bins[1].data(), d_second_inverse.data(), d_span, result.second_word.data());
    result.energy = d_energy;
    for (size_t c = 0; c < weights.size(); ++c) {
        result.channel[c] /= weights[c];
        result.energy[c] *= square(weights[c]);
    }
}

//! Finds the CFO, DC and the noise, and removes the CFO and DC from the bins.
void preamble_estimator::refine(symbol_readers& readers,
                                const antenna_views& samples,
                                preamble& result)
{
    const size_t antennas = result.antennas.size();
    work::count(work::sync_measured, d_span * antennas);
    read(readers, samples, result);
    gr_complex sum = 0;
    per_antenna<float> sizes;
    for (size_t a = 0; a < antennas; ++a) {
        remove_dc(
            d_words[a], phasor(-angle(word_product(d_words[a]))), result.antennas[a]);
        const gr_complex product = word_product(d_words[a]);
        const float size = std::sqrt(std::norm(product)),
                    noise = result.antennas[a].noise_var;
        sizes.push_back(size);
        // At low SNR, the product is mostly that of the noise with itself.
        sum +=
            antennas == 1 ? product : product * (size / (size + d_span * noise) / noise);
    }
    if (std::isfinite(std::norm(sum)))
        for (antenna_start& antenna : result.antennas)
            antenna.fine.cfo_carriers +=
                angle(sum) * d_layout.fft_len / (two_pi * d_layout.symbol_len);
    read(readers, samples, result);
    double certainty = 0;
    for (size_t a = 0; a < antennas; ++a) {
        remove_dc(d_words[a], 1, result.antennas[a]);
        certainty += sizes[a] / result.antennas[a].noise_var;
    }
    result.rate_var = 2 / certainty + least_rate_var;
}

//! The mismatch of the antennas' best sum, relative to that for independent noise.
float preamble_estimator::common_noise(const preamble& start) const
{
    scratch<gr_complex> sums(d_span), products(d_span);
    scratch<float> powers(d_span);
    std::fill_n(sums.data(), d_span, 0);
    std::fill_n(powers.data(), d_span, 1e-30f);
    for (size_t a = 0; a < start.antennas.size(); ++a) {
        const gr_complex* channel = start.antennas[a].channel.data();
        const float weight = 1 / start.antennas[a].noise_var;
        multiply_conjugate(d_words[a].mismatch.data(), channel, d_span, products);
        subtract_scaled(products, -weight, d_span, sums);
        for (int c = 0; c < d_span; ++c)
            powers[c] += std::norm(channel[c]) * weight;
    }
    float total = 0;
#pragma omp simd reduction(+ : total)
    for (int c = 0; c < d_span; ++c)
        total += std::norm(sums[c]) / powers[c];
    return std::min<float>(total / d_span, start.antennas.size());
}

std::optional<antenna_mix> preamble_estimator::better_mix(const preamble& start) const
{
    const int antennas = start.antennas.size();
    antenna_matrix noise{}, signal{};
    bool shared = false;
    for (int a = 0; a < antennas; ++a)
        for (int b = a; b >= 0; --b) {
            noise[a][b] = correlation(
                d_words[a].mismatch.data(), d_words[b].mismatch.data(), d_span);
            noise[b][a] = std::conj(noise[a][b]);
            shared |= b < a && std::norm(noise[a][b]) * d_span >
                                   chance_coherence * (noise[a][a] * noise[b][b]).real();
        }
    if (!shared)
        return std::nullopt;

    antenna_mix mix = antenna_mix::decorrelating(noise, antennas);
    double plain = 0, mixed = 0; // as SNRs
    for (int a = 0; a < antennas; ++a) {
        const antenna_start& own = start.antennas[a];
        for (int b = 0; b <= a; ++b) {
            signal[a][b] =
                correlation(own.channel.data(), start.antennas[b].channel.data(), d_span);
            signal[b][a] = std::conj(signal[a][b]);
        }
        plain += signal[a][a].real() / (d_span * own.noise_var * start.common_noise);
        mixed += mix.power(a, signal) / (mix.power(a, noise) + d_span * least_noise());
    }
    if (!(mixed > least_mixing_gain * plain))
        return std::nullopt;
    // From the bins to the samples.
    for (int a = 1; a < antennas; ++a)
        for (int b = 0; b < a && start.antennas[a].fine.gain > 0; ++b)
            mix.shares[a][b] *= start.antennas[b].fine.gain / start.antennas[a].fine.gain;
    return mix;
}

bool preamble_estimator::has_interferer(const words& own) const
{
    const gr_complex* rest = own.mismatch.data();
    float sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
    for (int c = 0; c < d_span; ++c) {
        const float energy = std::norm(rest[c]);
        sum += energy;
        squares += energy * energy;
    }
    return squares * d_span > least_kurtosis * sum * sum &&
           sum > harmless_mismatch * total_energy(own.bins[1].data(), d_span);
}

// An interferer that happens to be alike under both words cancels in the mismatch, but
// still shows in the energy.
std::vector<float> preamble_estimator::weigh_carriers(const words& own, int taper) const
{
    work::count(work::sync_weighed, d_span);
    scratch<float> rest(d_span), energy(d_span), sorted(d_span);
    scratch<gr_complex> mismatch(d_span);
    mix(d_cancel[0].data(),
        own.bins[0].data(),
        d_cancel[1].data(),
        own.bins[1].data(),
        1,
        d_span,
        mismatch);
    for (int c = 0; c < d_span; ++c) {
        rest[c] = std::norm(mismatch[c]);
        energy[c] = (std::norm(own.bins[0][c]) + std::norm(own.bins[1][c])) / 2;
    }
    const auto median_of = [&](const float* values) {
        return median(std::copy_n(values, d_span, sorted.data()) - d_span, d_span);
    };
    // The median of exponential values is ln 2 times their mean.
    const float usual = median_of(energy),
                noise_var = std::max<float>(median_of(rest) / M_LN2,
                                            harmless_mismatch * usual + 1e-30f);
    blur(rest, d_span, 1, 1);
    for (int c = 0; c < d_span; ++c)
        rest[c] = std::max(rest[c] > loud_mismatch * noise_var ? rest[c] : 0,
                           energy[c] > loud_energy * usual ? energy[c] - usual : 0);
    std::vector<float> weights(d_span);
    leakage(d_layout.carriers, taper).weigh(rest, noise_var, weights.data());
    return weights;
}

} // namespace gr::ofdm_im
