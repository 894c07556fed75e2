// SPDX-License-Identifier: GPL-3.0-or-later
// A tone between two carriers leaks into the bins around it in a known shape, and turns
// by a known angle from one symbol to the next. The fit looks for that in the errors.

#include "receiver/repair/faults.h"
#include "receiver/signal/statistics.h"

#include <array>
#include <optional>

namespace gr::ofdm_im {
namespace {

constexpr int reach = 2;
using near_bins = std::array<gr_complex, 2 * reach + 1>;

//! The bins of a tone of amplitude 1 / fft_len, \p offset carriers above the middle one.
near_bins leakage(double offset, int fft_len)
{
    near_bins bins;
    for (int j = -reach; j <= reach; ++j) {
        const double x = M_PI * (offset - j);
        bins[j + reach] = phasor(x - x / fft_len) * float(x == 0 ? 1 : std::sin(x) / x);
    }
    return bins;
}

//! The limits for one call, as each place takes a search.
constexpr size_t max_tones = 3, max_places = 2 * max_tones;

//! The errors of a frame's symbols, each read once however many places are tried.
class error_cache
{
public:
    explicit error_cache(const replay& frame) : d_frame(frame) {}

    //! Symbols are asked for in order.
    const gr_complex* of(size_t symbol)
    {
        const size_t size = d_frame.layout.fft_len;
        if (symbol * size == d_errors.size()) {
            d_errors.resize(d_errors.size() + size);
            d_frame.errors(symbol, &d_errors[symbol * size]);
        }
        return &d_errors[symbol * size];
    }

private:
    const replay& d_frame;
    std::vector<gr_complex> d_errors;
};

std::optional<tone> fit_tone(const replay& frame, error_cache& cache, int place)
{
    const frame_layout& layout = frame.layout;
    const tuning& settings = frame.reader.settings();
    const int fft_len = layout.fft_len, carrier = layout.carriers.lowest + place;
    std::vector<near_bins> seen;
    double energy = 0;
    const auto read_up_to = [&](size_t symbols) {
        while (seen.size() < std::min(symbols, frame.symbols.size())) {
            const gr_complex* errors = cache.of(seen.size());
            near_bins& near = seen.emplace_back();
            for (int j = -reach; j <= reach; ++j)
                near[j + reach] = errors[(carrier + j + fft_len) % fft_len];
            energy += total_energy(near.data(), near.size());
        }
    };

    gr_complex amplitude;
    const auto explained = [&](double offset) {
        work::count(work::tone_fitted, 5 + seen.size());
        const near_bins shape = leakage(offset, fft_len);
        const double step = two_pi * (carrier + offset) / fft_len;
        gr_complex sum = 0;
        for (size_t s = 0; s < seen.size(); ++s)
            sum += correlation(seen[s].data(), shape.data(), shape.size()) *
                   phasor(-step * (frame.symbols[s].window - settings.origin));
        amplitude = sum / (total_energy(shape.data(), shape.size()) * seen.size());
        return (sum * std::conj(amplitude)).real();
    };
    // The first symbols find the tone, and more and more of them its exact frequency.
    double offset = 0;
    for (size_t symbols = 16; seen.size() < frame.symbols.size(); symbols *= 2) {
        const bool first = seen.empty();
        read_up_to(symbols);
        const double grid = 0.25 * fft_len / (seen.size() * layout.symbol_len);
        offset = find_peak(offset, first ? 1 : 2 * grid, grid, grid / 32, explained);
        if (!(explained(offset) > 0.15 * energy))
            return std::nullopt;
    }
    return tone{ two_pi * (carrier + offset + settings.cfo_carriers) / fft_len,
                 amplitude / (settings.gain * fft_len) };
}

} // namespace

bool find_tones(const replay& frame, const std::vector<int>& places, double work_limit)
{
    error_cache cache(frame);
    std::vector<tone> tones;
    std::vector<int> taken;
    for (size_t j = 0; j < std::min(places.size(), max_places) &&
                       tones.size() < max_tones && work::done < work_limit;
         ++j) {
        // Errors next to a tone that was just found are that tone's, until a pass has
        // been made without it.
        const auto is_beside = [&](int other) {
            return std::abs(other - places[j]) <= reach;
        };
        if (std::any_of(taken.begin(), taken.end(), is_beside))
            continue;
        if (const auto found = fit_tone(frame, cache, places[j])) {
            tones.push_back(*found);
            taken.push_back(places[j]);
        }
    }
    std::copy(
        tones.begin(), tones.end(), std::back_inserter(frame.reader.faults().tones));
    return !tones.empty();
}

} // namespace gr::ofdm_im
