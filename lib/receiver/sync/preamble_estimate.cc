// SPDX-License-Identifier: GPL-3.0-or-later
// On each carrier the two sync words give two values and the channel is one unknown. The
// mix of them in which the channel cancels holds only DC leakage and noise.

#include "receiver/sync/preamble_estimate.h"

#include "receiver/signal/leakage.h"
#include "receiver/signal/statistics.h"
#include "support/scratch.h"

namespace gr::ofdm_im {
namespace {

//! The DC that was taken out so far counts as much as this share of DC's own bin. An
//! offset can leave the span next to none of it, and noise would then give any value.
constexpr double prior_dc_share = 1e-4;

//! Of the phase step a symbol, in radians squared: an oscillator is never quite still.
constexpr double least_rate_var = 1e-5;

//! White noise has 2, and passes this in one frame of a thousand.
constexpr float least_kurtosis = 4.5f;
//! Over the signal: 35 dB down, it harms no rate.
constexpr float harmless_mismatch = 3e-4f;
//! Over their usual values, what marks a carrier as hit. Noise seldom gives the first,
//! and multipath seldom the second.
constexpr float loud_mismatch = 5, loud_energy = 6;

} // namespace

preamble_estimator::preamble_estimator(const frame_layout& layout)
    : d_layout(layout), d_span(layout.carriers.span), d_energy(d_span)
{
    for (span* values : { d_cancel,
                          d_cancel + 1,
                          d_match,
                          d_match + 1,
                          d_bins,
                          d_bins + 1,
                          &d_word_products,
                          &d_second_inverse,
                          &d_signature })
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

void preamble_estimator::read(symbol_reader& reader,
                              sample_view samples,
                              const preamble& frame)
{
    const tuning& settings = frame.fine;
    const carrier_map& carriers = d_layout.carriers;
    reader.tune(settings);
    for (int w = 0; w < 2; ++w)
        carriers.gather(reader.read(samples, settings.origin + w * d_layout.symbol_len),
                        0,
                        d_bins[w].data());
    carriers.gather(reader.dc_signature(), 0, d_signature.data());
    for (size_t c = 0; c < frame.weights.size(); ++c)
        for (span* values : { d_bins, d_bins + 1, &d_signature })
            (*values)[c] *= frame.weights[c];
    d_dc = settings.dc;
    d_dc_turn = reader.last_turn();
}

//! The sum of (second word / first word), whose angle is the offset that is left.
gr_complex preamble_estimator::word_product() const
{
    scratch<gr_complex> second(d_span);
    multiply(d_bins[1].data(), d_word_products.data(), d_span, second);
    return correlation(second, d_bins[0].data(), d_span);
}

//! Estimates DC and noise, given the \p turn that aligns the second word, and takes that
//! DC out of the bins.
void preamble_estimator::remove_dc(gr_complex turn, preamble& result)
{
    scratch<gr_complex> rest(d_span), leak(d_span);
    const gr_complex *a = d_cancel[0].data(), *b = d_cancel[1].data(),
                     *signature = d_signature.data();
    mix(a, d_bins[0].data(), b, d_bins[1].data(), turn, d_span, rest);
    mix(a, signature, b, signature, turn * d_dc_turn, d_span, leak);
    const gr_complex sum = correlation(rest, leak, d_span);
    const float weight = total_energy(leak, d_span), energy = total_energy(rest, d_span);
    result.noise_var =
        std::max(energy - (weight > 0 ? std::norm(sum) / weight : 0), 1e-6f * energy) /
        (d_span - 1);
    const double known =
        weight + prior_dc_share * square(d_layout.fft_len * result.fine.gain);
    result.dc = { gr_complexd(sum) + gr_complexd(d_dc) * known, known };
    result.fine.dc = result.dc.value(result.noise_var);

    const gr_complex change = result.fine.dc - d_dc, later = change * d_dc_turn;
    for (int c = 0; change != 0.0f && c < d_span; ++c) {
        d_bins[0][c] -= change * signature[c];
        d_bins[1][c] -= later * signature[c];
    }
    d_dc = result.fine.dc;
}

preamble preamble_estimator::measure(symbol_reader& reader,
                                     sample_view samples,
                                     const sighting& frame,
                                     bool weighs)
{
    preamble result{};
    result.position = frame.position;
    result.fine = frame.coarse;
    refine(reader, samples, result);
    result.white_noise_var = result.noise_var;
    // Without a code, a carrier that counts for less is lost all the same.
    if (weighs && d_layout.coded && has_narrow_signal()) {
        result.fine = frame.coarse;
        result.fine.faults.taper = frame.coarse.spare_prefix;
        read(reader, samples, result);
        result.weights = weigh_carriers(frame.coarse.spare_prefix);
        refine(reader, samples, result);
    }

    result.channel.resize(whole_vectors(d_span));
    result.second_word.resize(whole_vectors(d_span));
    mix(d_match[0].data(),
        d_bins[0].data(),
        d_match[1].data(),
        d_bins[1].data(),
        1,
        d_span,
        result.channel.data());
    multiply(
        d_bins[1].data(), d_second_inverse.data(), d_span, result.second_word.data());
    result.energy = d_energy;
    for (size_t c = 0; c < result.weights.size(); ++c) {
        result.channel[c] /= result.weights[c];
        result.energy[c] *= square(result.weights[c]);
    }
    return result;
}

//! Finds the carrier offset, DC and the noise, and leaves the bins without the first two.
void preamble_estimator::refine(symbol_reader& reader,
                                sample_view samples,
                                preamble& result)
{
    read(reader, samples, result);
    remove_dc(phasor(-angle(word_product())), result);

    const gr_complex product = word_product();
    if (std::isfinite(std::norm(product)))
        result.fine.cfo_carriers +=
            angle(product) * d_layout.fft_len / (two_pi * d_layout.symbol_len);
    read(reader, samples, result);
    remove_dc(1, result);
    result.rate_var =
        2 * result.noise_var / std::sqrt(std::norm(product)) + least_rate_var;
}

//! On each place, the energy of the mix in which the channel cancels.
void preamble_estimator::mismatch(float* energies) const
{
    scratch<gr_complex> rest(d_span);
    mix(d_cancel[0].data(),
        d_bins[0].data(),
        d_cancel[1].data(),
        d_bins[1].data(),
        1,
        d_span,
        rest);
    for (int c = 0; c < d_span; ++c)
        energies[c] = std::norm(rest[c]);
}

bool preamble_estimator::has_narrow_signal() const
{
    scratch<float> energies(d_span);
    mismatch(energies);
    float sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
    for (int c = 0; c < d_span; ++c) {
        sum += energies[c];
        squares += energies[c] * energies[c];
    }
    return squares * d_span > least_kurtosis * sum * sum &&
           sum > harmless_mismatch * total_energy(d_bins[1].data(), d_span);
}

// A signal that chances to be alike under both words cancels too, but its energy shows.
std::vector<float> preamble_estimator::weigh_carriers(int taper) const
{
    scratch<float> rest(d_span), energy(d_span), sorted(d_span);
    mismatch(rest);
    for (int c = 0; c < d_span; ++c)
        energy[c] = (std::norm(d_bins[0][c]) + std::norm(d_bins[1][c])) / 2;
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
