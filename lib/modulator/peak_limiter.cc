// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulator/peak_limiter.h"

#include "modulator/trials.h"
#include "support/decibels.h"
#include "support/scratch.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::ofdm_im {
namespace {

//! A seam that fades over this many samples rings for no more than a vector of samples
//! around it. A harder one rings through the whole symbol, which a short interpolator
//! would miss.
constexpr int smooth_rolloff = 4, seam_samples = 16;
constexpr int short_reach = 16, long_reach = 64;

//! The limit over the RMS that gave the greatest range, for a format that needs this SNR.
//! Half a dB to either side costs under 0.1 dB. Without a code the worst symbol decides.
double best_limit_db(double snr_db, bool coded)
{
    return coded ? 0.6 + 0.34 * snr_db : 3.4 + 0.21 * snr_db;
}

//! A format that needs more than this over Shannon's limit has a few loud carriers with a
//! dense constellation. Those suffer from errors in the channel's estimate far more than
//! from noise.
constexpr double widest_usual_gap_db = 12, delicate_margin_db = 12;

//! Where antennas mix, the receiver takes the distortion of each for noise on all.
constexpr double mimo_margin_db = 6;

//! A symbol's distortion over the noise that its format stands, at most. Without a code,
//! that is the first. With one, each symbol of the payload adds to what the worst may
//! have.
constexpr float plain_allowance = 1.5f, allowance_a_symbol = 0.4f, most_allowance = 10;

//! At the SNR that a scheme needs, a wrong decision lies about 7 times a carrier's noise
//! away. So a symbol whose errors add up to less than this many times needs no check.
constexpr float harmless_errors = 4;
//! The others must be read right with errors this much larger, or are tried again with a
//! share of their allowance. The last try leaves them as they were.
constexpr float check_margin = 1.3f, next_allowance = 0.4f;
constexpr int most_tries = 6;

//! Without a code, decisions are good enough to track by. So a pilot takes this many
//! times a data carrier's share of each pulse, which gains up to 0.4 dB. One
//! pulse serves all symbols, so the pilots must stay in their places.
constexpr float uncoded_pilot_share = 3;
constexpr size_t least_pilots = 4;

//! A pulse that is cut short fades out over its outer half.
float pulse_window(int distance)
{
    constexpr int reach = cancelling_pulse::points / 2 - 16;
    const double outer = std::clamp(2.0 * std::abs(distance) / reach - 1, 0.0, 1.0);
    return (1 + std::cos(M_PI * outer)) / 2;
}

} // namespace

tolerance clipping::tolerance_of(const scheme& data, bool coded, size_t symbols) const
{
    // Unscrambled data can make all symbols bad.
    if (coded && scrambled)
        return { noise * std::min(allowance_a_symbol * symbols, most_allowance) };
    return { noise * plain_allowance, coded ? nullptr : &data };
}

peak_limiter::peak_limiter(std::shared_ptr<const frame_layout> layout, int rolloff)
    : d_layout(std::move(layout)),
      d_exact(oversampling * d_layout->fft_len == cancelling_pulse::points),
      d_smooth_seams(rolloff >= smooth_rolloff),
      d_envelope(oversampling * d_layout->fft_len), d_ifft(d_layout->fft_len),
      d_fft(d_layout->fft_len), d_between(d_smooth_seams ? short_reach : long_reach)
{
    std::fill_n(d_ifft.input(), d_layout->fft_len, 0);
}

clipping peak_limiter::best_for(const frame_layout& kind)
{
    const carrier_map& carriers = kind.carriers;
    const double shannon_db =
        10 * std::log10(std::exp2(kind.code.bits_per_carrier()) - 1);
    const bool delicate = needed_snr_db(kind) > shannon_db + widest_usual_gap_db;
    const double snr_db = needed_snr_db(kind) + (delicate ? delicate_margin_db : 0) +
                          (kind.mimo ? mimo_margin_db : 0);
    const bool spends_pilots = !kind.coded && !delicate && !carriers.moves() &&
                               carriers.fewest_pilots >= least_pilots;
    clipping best;
    best.limit = std::sqrt(from_db(best_limit_db(snr_db, kind.coded)));
    best.noise = carriers.used_count * from_db(-snr_db);
    best.scrambled = kind.settings.scramble;
    // By Bussgang's theorem for plain clipping. Pulses distort about twice as much.
    const double limit = best.limit, power = 1 - std::exp(-limit * limit);
    const double gain = power + std::sqrt(M_PI) / 2 * limit * std::erfc(limit);
    best.gain = gain;
    best.distortion = 2 * std::max(0.0, power - gain * gain);

    const int size = oversampling * carriers.fft_len;
    const auto share = [&](int place) -> gr_complex& {
        return d_envelope.input()[(carriers.lowest + place + size) % size];
    };
    std::fill_n(d_envelope.input(), size, 0);
    for (int place = 0; place < carriers.span; ++place)
        share(place) = carriers.used[place];
    for (const int place : carriers.sets[0].pilots)
        share(place) = spends_pilots ? uncoded_pilot_share : 1;
    const gr_complex* pulse = d_envelope.run();
    for (int j = 0; j < 2 * cancelling_pulse::centre; ++j) {
        const int distance = j - cancelling_pulse::centre;
        const gr_complex value = pulse[(distance + size) % size] / pulse[0].real() *
                                 (d_exact ? 1 : pulse_window(distance));
        best.pulse.re[j] = value.real();
        best.pulse.im[j] = value.imag();
    }
    best.pulse.is_real = std::all_of(std::begin(best.pulse.im),
                                     std::end(best.pulse.im),
                                     [](float value) { return std::abs(value) < 1e-6f; });
    return best;
}

const gr_complex*
peak_limiter::limit(const gr_complex* bins, const clipping& level, tolerance stands)
{
    const int fft_len = d_layout->fft_len, half = fft_len / 2,
              used = d_layout->carriers.used_count;
    std::copy_n(bins, half, d_envelope.input());
    std::copy_n(bins + half, half, d_envelope.input() + oversampling * fft_len - half);
    const gr_complex* envelope = d_envelope.run();
    for (int tries = 1;; ++tries) {
        const auto [highest, change] = cancel_peaks(
            envelope, fft_len, level.pulse, level.limit, stands.allowance, d_fft.input());
        const bool checks = stands.detector && tries < most_tries &&
                            change * used > harmless_errors * level.noise / used;
        if (checks || !d_exact)
            find_used_bins();
        if (!checks || is_readable(bins, level.gain, stands)) {
            d_highest = std::max(d_highest, d_exact ? highest : 0);
            return d_exact ? d_fft.input() : d_ifft.run();
        }
        stands.allowance *= tries + 1 < most_tries ? next_allowance : 0;
    }
}

//! From the clipped samples to d_ifft. Short pulses spill a little on the other bins.
void peak_limiter::find_used_bins()
{
    const carrier_map& carriers = d_layout->carriers;
    const gr_complex* clipped = d_fft.run();
    gr_complex* kept = d_ifft.input();
    const float scale = 1.0f / carriers.fft_len;
    const int below_dc = std::clamp(-carriers.lowest, 0, carriers.span);
    for (const auto& [first, end] :
         { std::pair(0, below_dc), { below_dc, carriers.span } })
        for (int place = first, bin = carriers.bin(first); place < end; ++place, ++bin)
            kept[bin] = clipped[bin] * (carriers.used[place] * scale);
}

bool peak_limiter::is_readable(const gr_complex* bins,
                               float gain,
                               const tolerance& stands)
{
    const size_t count = d_layout->carriers.data_count;
    const float unit = std::sqrt(float(d_layout->carriers.used_count));
    scratch<gr_complex> sent(count), seen(count), decided(count);
    for (size_t j = 0; j < count; ++j) {
        const int bin = stands.data_bins[j];
        sent[j] = bins[bin] * unit;
        const gr_complex error = d_ifft.input()[bin] * (unit / gain) - sent[j];
        seen[j] = sent[j] + check_margin * error;
    }
    stands.detector->decide(seen, nullptr, 1, decided);
    return std::equal(
        sent.data(), sent + count, decided.data(), [](gr_complex a, gr_complex b) {
            return std::norm(a - b) < 1e-6f;
        });
}

float peak_limiter::finish(const gr_complex* burst, size_t count)
{
    float highest = std::exchange(d_highest, 0);
    const int symbol_len = d_layout->symbol_len;
    // The sync words were made earlier, so their peaks are not known.
    for (size_t seam = 0; seam <= count; seam += symbol_len) {
        const bool seam_alone =
            d_exact && d_smooth_seams && seam >= size_t(2 * symbol_len);
        const int length = seam_alone ? seam_samples : whole_vectors(symbol_len);
        highest = std::max(
            highest,
            highest_in(
                burst, count, std::ptrdiff_t(seam) - seam_samples / 2 + 1, length));
    }
    return highest;
}

float peak_limiter::highest_in(const gr_complex* burst,
                               std::ptrdiff_t count,
                               std::ptrdiff_t first,
                               int length) const
{
    const std::ptrdiff_t reach = d_between.taps.size(), from = first - reach,
                         to = first + length + reach;
    if (from >= 0 && to <= count)
        return highest_point(burst + first, length, d_between);
    scratch<gr_complex> padded(to - from);
    for (std::ptrdiff_t j = from; j < to; ++j)
        padded[j - from] = j >= 0 && j < count ? burst[j] : 0;
    return highest_point(padded + reach, length, d_between);
}

} // namespace gr::ofdm_im
