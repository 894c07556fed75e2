// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/track/channel_matrix.h"

namespace gr::ofdm_im {

channel_matrix::channel_matrix(const carrier_map& carriers)
    : d_map(carriers), d_stride(whole_vectors(carriers.span))
{
}

void channel_matrix::start(const beams& sent, const preamble& start)
{
    d_beams = &sent;
    d_receivers = start.antennas.size();
    d_sums.assign(first_of(d_receivers, 0), 0);
    d_energies.assign(d_sums.size(), 1e-20f);
    for (size_t rx = 0; rx < d_receivers; ++rx) {
        const antenna_start& own = start.antennas[rx];
        size_t at = first_of(rx, 0);
        for (const int place : d_map.sets[0].data) {
            d_sums[at] = own.channel[place] * own.energy[place];
            d_energies[at++] += own.energy[place];
        }
    }
}

void channel_matrix::learn(const tracker& channel, int beam, const gr_complex* x)
{
    const size_t count = d_map.data_count;
    scratch<gr_complex> y(count), sent(count);
    channel.data_factors(sent);
    for (size_t j = 0; j < count; ++j)
        sent[j] *= x[j];
    for (size_t rx = 0; rx < d_receivers; ++rx) {
        channel.antenna_data(rx, y);
        for (size_t j = 0, at = first_of(rx, beam); j < count; ++j, ++at) {
            d_sums[at] += y[j] * std::conj(sent[j]);
            d_energies[at] += std::norm(sent[j]);
        }
    }
}

// Smooth the antennas' gains, not the beams'. The beams' delays would look like more
// paths.
void channel_matrix::solve(float noise_var)
{
    const int senders = d_beams->antennas;
    const size_t count = d_map.data_count;
    if (!d_smoother) {
        std::vector<float> used(d_map.used.size());
        for (const int place : d_map.sets[0].data)
            used[place] = 1;
        d_smoother = std::make_unique<smoother>(used, d_map.span);
    }
    d_gains.resize(d_receivers * senders * d_stride);
    d_by_carrier.resize(count * d_receivers * senders);
    const float amplitude = 1 / std::sqrt(float(senders));
    scratch<gr_complex> raw(d_stride);
    scratch<float> variance(d_stride);
    for (size_t rx = 0; rx < d_receivers; ++rx)
        for (int tx = 0; tx < senders; ++tx) {
            std::fill_n(raw.data(), d_stride, 0);
            std::fill_n(variance.data(), d_stride, 0);
            for (int beam = 0; beam < senders; ++beam) {
                size_t at = first_of(rx, beam);
                for (const int place : d_map.sets[0].data) {
                    const float share = amplitude / d_energies[at];
                    raw[place] += d_sums[at++] *
                                  std::conj(d_beams->weight(beam, tx, place)) * share;
                    variance[place] += noise_var * amplitude * share;
                }
            }
            gr_complex* out = &d_gains[(rx * senders + tx) * d_stride];
            d_smoother->smooth(raw, variance, smoother::undecided, out);
            for (size_t j = 0; j < count; ++j)
                d_by_carrier[(j * d_receivers + rx) * senders + tx] =
                    out[d_map.sets[0].data[j]];
        }
}

void channel_matrix::write(const tracker& channel, gr_complex* y, gr_complex* h) const
{
    const size_t count = d_map.data_count, gains = d_receivers * d_beams->antennas;
    scratch<gr_complex> values(count);
    for (size_t rx = 0; rx < d_receivers; ++rx) {
        channel.antenna_data(rx, values);
        for (size_t j = 0; j < count; ++j)
            y[j * d_receivers + rx] = values[j];
    }
    channel.data_factors(values);
    const gr_complex* fixed = d_by_carrier.data();
    for (size_t j = 0; j < count; ++j)
        for (size_t g = 0; g < gains; ++g)
            *h++ = *fixed++ * values[j];
}

} // namespace gr::ofdm_im
