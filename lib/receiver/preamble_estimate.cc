// SPDX-License-Identifier: GPL-3.0-or-later
// On each carrier the two sync words give two values and the channel is one unknown. The
// mix of them in which the channel cancels holds only DC leakage and noise.

#include "receiver/preamble_estimate.h"

#include "support/scratch.h"

namespace gr::ofdm_im {
namespace {

class sync_bins
{
public:
    explicit sync_bins(const frame_layout& layout)
        : d_layout(layout), d_span(layout.carriers.span), d_first(d_span),
          d_second(d_span), d_signature(d_span)
    {
    }

    void read(symbol_reader& reader, sample_view samples, const tuning& settings)
    {
        const carrier_map& carriers = d_layout.carriers;
        const std::int64_t later = settings.origin + d_layout.symbol_len;
        reader.tune(settings);
        carriers.gather(reader.read(samples, settings.origin), 0, d_first);
        carriers.gather(reader.read(samples, later), 0, d_second);
        carriers.gather(reader.dc_signature(), 0, d_signature);
        d_dc = settings.dc;
        d_dc_turn = reader.turn_at(later);
    }

    //! The sum of (second word / first word), whose angle is the offset that is left.
    gr_complex word_product() const
    {
        gr_complex sum = 0;
        for (int c = 0; c < d_span; ++c)
            sum += d_second[c] * std::conj(d_layout.sync[1][c] * d_first[c]) *
                   d_layout.sync[0][c];
        return sum;
    }

    //! Estimates DC and noise, given the \p turn that aligns the second word, and takes
    //! that DC out of the bins.
    void remove_dc(gr_complex turn, preamble& result)
    {
        gr_complex sum = 0;
        float weight = 0, energy = 0;
        for (int c = 0; c < d_span; ++c) {
            // An unused carrier counts as if only the second word were on it.
            const gr_complex a = d_layout.carriers.used[c] ? d_layout.sync[1][c] : 1,
                             b = d_layout.sync[0][c] * turn;
            const float scale = 1 / (std::norm(a) + std::norm(b));
            const gr_complex rest = a * d_first[c] - b * d_second[c],
                             leak = (a - b * d_dc_turn) * d_signature[c];
            sum += rest * std::conj(leak) * scale;
            weight += std::norm(leak) * scale;
            energy += std::norm(rest) * scale;
        }
        result.noise_var = std::max(energy - (weight > 0 ? std::norm(sum) / weight : 0),
                                    1e-6f * energy) /
                           (d_span - 1);
        result.dc = { gr_complexd(sum) + gr_complexd(d_dc) * double(weight), weight };
        result.fine.dc = result.dc.value(result.noise_var);

        const gr_complex change = result.fine.dc - d_dc;
        for (int c = 0; c < d_span; ++c) {
            d_first[c] -= change * d_signature[c];
            d_second[c] -= change * d_dc_turn * d_signature[c];
        }
        d_dc = result.fine.dc;
    }

    void estimate_channel(preamble& result) const
    {
        result.channel.resize(d_span);
        result.energy.resize(d_span);
        for (int c = 0; c < d_span; ++c) {
            const gr_complex a = d_layout.sync[0][c], b = d_layout.sync[1][c];
            result.energy[c] = std::norm(a) + std::norm(b);
            if (d_layout.carriers.used[c])
                result.channel[c] =
                    (d_first[c] * std::conj(a) + d_second[c] * std::conj(b)) /
                    result.energy[c];
        }
    }

private:
    const frame_layout& d_layout;
    int d_span;
    scratch<gr_complex> d_first, d_second, d_signature;
    gr_complex d_dc, d_dc_turn;
};

} // namespace

preamble measure_preamble(const frame_layout& layout,
                          symbol_reader& reader,
                          sample_view samples,
                          const sighting& frame)
{
    preamble result{};
    result.position = frame.position;
    result.fine = frame.coarse;
    sync_bins bins(layout);
    bins.read(reader, samples, result.fine);
    bins.remove_dc(phasor(-std::arg(bins.word_product())), result);

    const gr_complex product = bins.word_product();
    if (std::isfinite(std::norm(product)))
        result.fine.cfo_carriers +=
            std::arg(product) * layout.fft_len / (two_pi * layout.symbol_len);
    bins.read(reader, samples, result.fine);
    bins.remove_dc(1, result);
    bins.estimate_channel(result);
    result.rate_var = 2 * result.noise_var / std::sqrt(std::norm(product)) + 1e-5;
    return result;
}

} // namespace gr::ofdm_im
