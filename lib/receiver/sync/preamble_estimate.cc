// SPDX-License-Identifier: GPL-3.0-or-later
// On each carrier the two sync words give two values and the channel is one unknown. The
// mix of them in which the channel cancels holds only DC leakage and noise.

#include "receiver/sync/preamble_estimate.h"

#include "receiver/signal/statistics.h"
#include "support/scratch.h"

namespace gr::ofdm_im {
namespace {

//! The DC that was taken out so far counts as much as this share of DC's own bin. An
//! offset can leave the span next to none of it, and noise would then give any value.
constexpr double prior_dc_share = 1e-4;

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
        d_word_products[c] = a * std::conj(b);
    }
}

void preamble_estimator::read(symbol_reader& reader,
                              sample_view samples,
                              const tuning& settings)
{
    const carrier_map& carriers = d_layout.carriers;
    reader.tune(settings);
    for (int w = 0; w < 2; ++w)
        carriers.gather(reader.read(samples, settings.origin + w * d_layout.symbol_len),
                        0,
                        d_bins[w].data());
    carriers.gather(reader.dc_signature(), 0, d_signature.data());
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
                                     const sighting& frame)
{
    preamble result{};
    result.position = frame.position;
    result.fine = frame.coarse;
    read(reader, samples, result.fine);
    remove_dc(phasor(-angle(word_product())), result);

    const gr_complex product = word_product();
    if (std::isfinite(std::norm(product)))
        result.fine.cfo_carriers +=
            angle(product) * d_layout.fft_len / (two_pi * d_layout.symbol_len);
    read(reader, samples, result.fine);
    remove_dc(1, result);
    result.channel.resize(whole_vectors(d_span));
    mix(d_match[0].data(),
        d_bins[0].data(),
        d_match[1].data(),
        d_bins[1].data(),
        1,
        d_span,
        result.channel.data());
    result.energy = d_energy;
    result.rate_var = 2 * result.noise_var / std::sqrt(std::norm(product)) + 1e-5;
    return result;
}

} // namespace gr::ofdm_im
