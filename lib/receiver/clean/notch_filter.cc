// SPDX-License-Identifier: GPL-3.0-or-later
// The inverse FFTs here are forward ones between two conjugates, which saves a plan.

#include "receiver/clean/notch_filter.h"

#include <gnuradio/fft/window.h>

#include <algorithm>

namespace gr::ofdm_im {
namespace {

constexpr int size = spectrum::size;
constexpr double kaiser_beta = 5.7;
//! Half the transition width in bins, for that Kaiser window over 257 taps.
constexpr int half_transition = 14;

} // namespace

std::vector<bool> notch_filter::widened(const std::vector<bool>& bins)
{
    std::vector<bool> wider(size);
    for (int k = 0; k < size; ++k)
        for (int j = -half_transition; bins[k] && j <= half_transition; ++j)
            wider[(k + j) & (size - 1)] = true;
    return wider;
}

notch_filter::notch_filter(transform<true>& fft, const std::vector<bool>& stopped)
    : d_fft(fft), d_response(size)
{
    gr_complex* in = fft.input();
    for (int k = 0; k < size; ++k)
        in[k] = stopped[k] ? 0 : 1.0f / size;

    const gr_complex* taps = fft.run();
    const std::vector<float> window = fft::window::kaiser(2 * reach + 1, kaiser_beta);
    std::fill_n(in, size, 0);
    for (int t = -reach; t <= reach; ++t)
        in[t & (size - 1)] = std::conj(taps[t & (size - 1)]) * window[t + reach];
    const gr_complex* response = fft.run();
    for (int k = 0; k < size; ++k)
        d_response[k] = response[k].real() / size;
}

void notch_filter::run(const gr_complex* samples,
                       size_t count,
                       std::ptrdiff_t first,
                       gr_complex* out)
{
    gr_complex* in = d_fft.input();
    for (int j = 0; j < size; ++j) {
        const size_t at = first - reach + j;
        in[j] = at < count ? samples[at] : 0;
    }
    const gr_complex* bins = d_fft.run();
    for (int k = 0; k < size; ++k)
        in[k] = std::conj(bins[k]) * d_response[k];
    const gr_complex* filtered = d_fft.run() + reach;
    for (int j = 0; j < hop; ++j)
        out[j] = std::conj(filtered[j]);
}

} // namespace gr::ofdm_im
