// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/sync/acquisition.h"
#include "receiver/signal/work.h"

#include "support/scratch.h"

#include <algorithm>
#include <numeric>

namespace gr::ofdm_im {
namespace {

//! The detection threshold. Noise reaches a score s with a probability of about exp(-s),
//! for each delay and shift.
constexpr double least_score = 22;
//! The same for the quick test that comes first.
constexpr float least_agreement = 2, least_deep_agreement = 1.2f;
//! At the SNRs of a deep search, a trigger's timing and CFO may be so far off that a real
//! frame scores only this. Such a near miss gets a second test.
constexpr double near_miss_score = 11;
//! Antennas may share their noise. So each antenna but the best adds only this share of
//! its score, and only of the part above what noise usually scores.
constexpr double share_of_others = 0.5, usual_score = 5;
//! An antenna whose share of the trigger is below this is left out, to save time.
constexpr float least_trigger_share = 0.15f;
//! Only the best few shifts get the full test, and only if they agree half as well as the
//! best one. The true one is nearly always first.
constexpr size_t shifts_scored = 3;
constexpr float least_share_of_best = 0.5f;
//! The cosine of the largest angle between the two words that a trigger's CFO error can
//! explain. A deep search accepts any angle.
constexpr float least_cosine = -0.3f;
//! Integer CFOs of up to this many carriers, or one part in band_parts of the FFT size,
//! are tried even if they push carriers out of the band.
constexpr int least_reach = 6, band_parts = 32;

//! As multiples of a carrier's mean energy. Multipath seldom makes a bin louder than
//! loud_bin. If one is, all bins above limited_bin count for less the louder they are.
constexpr float loud_bin = 7, limited_bin = 2;

//! Channels are tried as one path, as a cluster this many samples long, and as paths all
//! over the prefix.
constexpr int cluster_width = 4;
//! A match is capped at this share of the energy. Any more would only be rounding.
constexpr double most_share = 0.999;

//! A path counts if it is within 23 dB of the strongest and this many times above the
//! noise. Noise reaches that at one delay in a thousand. A path within 3 dB always
//! counts.
constexpr float weakest_path = 1 / 200.0f, least_over_noise = 7, always_counted = 0.5f;
//! The limit beside a narrowband interferer. The hole that it leaves in the band looks
//! like paths weaker than this.
constexpr float weakest_path_beside = 1 / 12.0f;
//! Small enough to choose only among windows that are all free of interference.
constexpr double centring_cost = 1e-4;

//! The Chernoff exponent for a \p share of white noise's energy to fall into a part of
//! the space that would hold the \p expected share.
double surprise(double share, double expected)
{
    share = std::min(share, most_share);
    if (!(share > expected))
        return 0;
    return expected * std::log(expected / share) +
           (1 - expected) * std::log((1 - expected) / (1 - share));
}

} // namespace

acquisition::acquisition(const frame_layout& layout, int antennas)
    : d_layout(layout), d_deep(is_deep(layout, antennas)), d_reader(layout.carriers),
      d_fft(layout.fft_len), d_ifft(layout.fft_len), d_antennas(antennas),
      d_word_products(layout.fft_len), d_profile(2 * layout.fft_len)
{
    const carrier_map& carriers = layout.carriers;
    for (int w = 0; w < 2; ++w) {
        for (antenna& own : d_antennas)
            own.bins[w].resize(layout.fft_len);
        for (auto* values : { &d_words[w], &d_whitening[w], &d_hann[w] })
            values->resize(whole_vectors(carriers.span));
    }
    std::fill_n(d_fft.input(), layout.fft_len, 0);
    for (int c = 0; c < carriers.span; ++c) {
        const float energy = std::norm(layout.sync[0][c]) + std::norm(layout.sync[1][c]);
        if (!carriers.used[c])
            continue;
        d_fft.input()[carriers.bin(c)] = layout.sync[0][c] * std::conj(layout.sync[1][c]);
        const float hann =
            (1 - std::cos(two_pi * (c + 1) / (carriers.span + 1))) / energy;
        for (int w = 0; w < 2; ++w) {
            d_whitening[w][c] = std::conj(layout.sync[w][c]) / std::sqrt(energy);
            d_hann[w][c] = std::conj(layout.sync[w][c]) * hann;
        }
        d_hann_noise += hann * hann * energy;
    }
    d_word_energy = total_energy(d_fft.input(), layout.fft_len);
    std::copy_n(d_fft.run(), layout.fft_len, d_word_products.data());
    scale(d_word_products.data(),
          1.0f / layout.fft_len,
          layout.fft_len,
          d_word_products.data());
    std::fill_n(d_ifft.input(), layout.fft_len, 0);

    // Shifts are even, as a trigger gives the CFO modulo 2 carriers.
    const auto reach = [&](int spare_carriers) {
        return std::max({ least_reach,
                          layout.fft_len / (2 * band_parts) * 2,
                          (spare_carriers + 1) / 2 * 2 });
    };
    d_lowest_shift = -reach(layout.fft_len / 2 + carriers.lowest);
    d_highest_shift =
        std::min(reach(layout.fft_len / 2 - carriers.lowest - carriers.span + 1),
                 d_lowest_shift + layout.fft_len - 2);
}

acquisition::outcome
acquisition::test(const antenna_views& samples, const trigger& candidate, bool thorough)
{
    const int length = 2 * d_layout.symbol_len, fft_len = d_layout.fft_len;
    const std::int64_t origin = candidate.position + d_layout.cp_len / 2;
    per_antenna<tuning> levels;
    std::optional<double> interferer;
    bool any = false;
    for (size_t a = 0; a < samples.size(); ++a) {
        tuning& level = levels.emplace_back();
        level.input = a;
        level.set_level(samples[a].at(candidate.position), length, fft_len);
        antenna& own = d_antennas[a];
        const float share = candidate.shares[a];
        own.weight = level.gain > 0 && share > least_trigger_share ? share : 0;
        if (own.weight == 0)
            continue;
        any = true;
        work::count(work::trigger_tested, d_layout.carriers.span);
        d_reader.tune({ origin, candidate.cfo_carriers, level.gain, level.dc, {} });
        for (int w = 0; w < 2; ++w)
            std::copy_n(d_reader.read(samples[a], origin + w * d_layout.symbol_len),
                        fft_len,
                        own.bins[w].data());
        if (const auto bin = limit_loud_bins(own))
            interferer = two_pi * (*bin + candidate.cfo_carriers) / fft_len;
        if (samples.size() > 1)
            own.weight /= level.power;
    }
    if (!any)
        return {};

    const bool deep = d_deep && thorough && !interferer;
    double best = deep ? near_miss_score : least_score;
    fits best_fits, each;
    std::optional<guess> best_offset;
    for (const guess& offset : likely_shifts(deep))
        if (const double result = score_all(offset, each); result > best) {
            best = result;
            best_fits = each;
            best_offset = offset;
        }
    if (!best_offset)
        return { std::nullopt, interferer };

    const auto [strongest, window, spare_prefix] = place_window(
        *best_offset, best_fits, interferer ? weakest_path_beside : weakest_path);
    const std::int64_t position = origin + strongest - d_layout.cp_len;
    const double cfo_carriers =
        candidate.cfo_carriers + (best_offset->shift + best_offset->rest_carriers);
    if (!(best > least_score)) {
        trigger better = candidate;
        better.position = position;
        better.cfo_carriers = std::remainder(cfo_carriers, 2);
        return { std::nullopt, interferer, better };
    }
    for (tuning& coarse : levels) {
        coarse.origin = origin + window;
        coarse.spare_prefix = spare_prefix;
        coarse.cfo_carriers = cfo_carriers;
    }
    return { sighting{ position, std::move(levels) }, interferer };
}

// A narrowband interferer must not outvote all other carriers.
std::optional<int> acquisition::limit_loud_bins(antenna& own)
{
    const int fft_len = d_layout.fft_len;
    gr_complex *first = own.bins[0].data(), *second = own.bins[1].data();
    scratch<float> energies(fft_len);
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < fft_len; ++k) {
        energies[k] = std::norm(first[k]) + std::norm(second[k]);
        sum += energies[k];
    }
    const float mean = sum / d_layout.carriers.used_count;
    if (!(largest(energies, fft_len) > loud_bin * mean))
        return std::nullopt;
    for (int k = 0; k < fft_len; ++k)
        if (energies[k] > limited_bin * mean) {
            first[k] *= limited_bin * mean / energies[k];
            second[k] *= limited_bin * mean / energies[k];
        }
    return std::max_element(energies.data(), energies + fft_len) - energies;
}

// The channel is the same under both words. So at the true shift their product matches
// that of the sync words, whatever the channel. Two FFTs try every shift.
std::vector<acquisition::guess> acquisition::likely_shifts(bool deep)
{
    const int fft_len = d_layout.fft_len;
    gr_complex* in = d_fft.input();
    float first_weight = 0;
    for (const antenna& own : d_antennas) {
        if (own.weight > 0 && first_weight == 0) {
            multiply_conjugate(own.bins[0].data(), own.bins[1].data(), fft_len, in);
            first_weight = own.weight;
        } else if (own.weight > 0) {
            scratch<gr_complex> products(fft_len);
            multiply_conjugate(own.bins[0].data(), own.bins[1].data(), fft_len, products);
            subtract_scaled(products, -own.weight / first_weight, fft_len, in);
        }
    }
    // What noise gives on average, for |sum|^2 below.
    const float chance = total_energy(in, fft_len) / fft_len * d_word_energy;
    multiply_conjugate(d_word_products.data(), d_fft.run(), fft_len, in);
    const gr_complex* sums = d_fft.run();

    std::vector<guess> guesses;
    for (int shift = d_lowest_shift; shift <= d_highest_shift; shift += 2) {
        const gr_complex sum = sums[shift < 0 ? shift + fft_len : shift];
        if (!(std::norm(sum) > (deep ? least_deep_agreement : least_agreement) * chance))
            continue;
        // A shift rotates the second word by a known angle. The rest is the trigger's CFO
        // error.
        const float size = std::sqrt(std::norm(sum));
        const gr_complex rest = sum * phasor(-two_pi * shift * d_layout.cp_len / fft_len);
        if (deep || rest.real() > least_cosine * size)
            guesses.push_back(
                { shift,
                  size,
                  std::conj(sum) / size,
                  std::arg(rest) * fft_len / (two_pi * d_layout.symbol_len) });
    }
    std::sort(guesses.begin(), guesses.end(), [](const guess& a, const guess& b) {
        return a.agreement > b.agreement;
    });
    while (guesses.size() > shifts_scored ||
           (!guesses.empty() &&
            guesses.back().agreement < guesses[0].agreement * least_share_of_best))
        guesses.pop_back();
    return guesses;
}

acquisition::energy_spread
acquisition::match(const antenna& own, const guess& offset, const weights& taper)
{
    const carrier_map& carriers = d_layout.carriers;
    work::count(work::delay_matched, carriers.span);
    for (int w = 0; w < 2; ++w)
        carriers.gather(own.bins[w].data(), offset.shift, d_words[w].data());
    const gr_complex *first = d_words[0].data(), *second = d_words[1].data();
    mix(taper[0].data(),
        first,
        taper[1].data(),
        second,
        offset.turn,
        carriers.span,
        d_ifft.input());
    const float* used = carriers.used.data();
    float sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
    for (int c = 0; c < carriers.span; ++c) {
        const float energy = (std::norm(first[c]) + std::norm(second[c])) * used[c];
        sum += energy;
        squares += energy * energy;
    }

    const gr_complex* taps = d_ifft.run();
    const int fft_len = d_layout.fft_len;
    float* profile = d_profile.data();
#pragma omp simd
    for (int d = 0; d < fft_len; ++d)
        profile[d] = profile[d + fft_len] = std::norm(taps[d]);
    return { sum, sum * sum / squares };
}

acquisition::fit acquisition::score(const antenna& own, const guess& offset)
{
    const int fft_len = d_layout.fft_len, used = d_layout.carriers.used_count;
    const auto [energy, carriers] = match(own, offset, d_whitening);
    // Noise has two values on each carrier, and seems spread over two thirds of them. A
    // tone or a sparse payload has far fewer, so it matches by chance more easily.
    const double values = 2 * used, independent = std::min<double>(values, 3 * carriers);
    fit best{ 0, 0 };
    // The widest window is summed cluster by cluster, so that few additions wait for each
    // other.
    const int widths[] = { 1, cluster_width, std::max(cluster_width, d_layout.cp_len) };
    static_assert(cluster_width == 4);
    const float* profile = d_profile.data();
    scratch<float> memory(fft_len + cluster_width), clusters(fft_len + widths[2]);
    float *const sums = memory, *const fours = clusters;
    for (int d = 0; d < cluster_width; ++d)
        sums[d] = std::accumulate(profile + d, profile + d + widths[2], 0.0f);
    const int widest = widths[2];
#pragma omp simd
    for (int d = 0; d < fft_len + widest; ++d)
        fours[d] = (profile[d] + profile[d + 1]) + (profile[d + 2] + profile[d + 3]);
#pragma omp simd safelen(4)
    for (int d = 0; d < fft_len; ++d)
        sums[d + cluster_width] = sums[d] + (fours[d + widest] - fours[d]);
    const float highest[] = { largest(profile, fft_len),
                              largest(fours, fft_len),
                              largest(sums, fft_len) };
    for (int w = 0; w < 3; ++w) {
        const int width = widths[w];
        const float most = highest[w];
        // One tap is a projection on 1 dimension. A window spans about this many.
        const double dimensions = width == 1 ? 1 : 1 + double(width) * used / fft_len;
        const double share = double(most) / (energy * (width == 1 ? used : fft_len));
        const double result = independent * surprise(share, dimensions / values);
        if (result > best.score)
            best = { result,
                     float(energy * std::max(0.0, 1 - share) / (values - dimensions)) };
    }
    return best;
}

double acquisition::score_all(const guess& offset, fits& each)
{
    each.clear();
    double best = 0, others = 0;
    for (const antenna& own : d_antennas) {
        each.push_back(own.weight > 0 ? score(own, offset) : fit{});
        others += std::max(0.0, std::min(best, each.back().score) - usual_score);
        best = std::max(best, each.back().score);
    }
    return best + share_of_others * others;
}

// An FFT window moved by m has no inter-symbol interference for the delays from m to m +
// cp_len.
acquisition::placement
acquisition::place_window(const guess& offset, const fits& each, float weakest)
{
    const int fft_len = d_layout.fft_len, cp_len = d_layout.cp_len;
    scratch<float> sum(fft_len);
    std::fill_n(sum.data(), fft_len, 0);
    float noise_var = 0;
    for (size_t a = 0; a < each.size(); ++a) {
        const antenna& own = d_antennas[a];
        if (own.weight == 0)
            continue;
        match(own, offset, d_hann);
        for (int d = 0; d < fft_len; ++d)
            sum[d] += own.weight * d_profile[d];
        noise_var += own.weight * each[a].noise_var;
    }
    std::copy_n(sum.data(), fft_len, d_profile.data());
    const int peak =
        std::max_element(d_profile.data(), d_profile.data() + fft_len) - d_profile.data();
    const float floor = std::max(d_profile[peak] * weakest,
                                 std::min(least_over_noise * noise_var * d_hann_noise,
                                          d_profile[peak] * always_counted));

    std::vector<std::pair<int, float>> paths;
    for (int d = -std::min(cp_len, fft_len / 2 - 1); d <= cp_len; ++d)
        if (const float power = d_profile[(peak + d + fft_len) % fft_len]; power > floor)
            paths.emplace_back(d, power);

    int best = 0;
    double least = INFINITY;
    for (int move = -cp_len; move <= 0; ++move) {
        double cost = 0;
        for (const auto& [delay, power] : paths) {
            // Interference grows with the excess. The small term centres the paths.
            const double distance = std::abs(delay - move - cp_len / 2.0);
            cost += power * (std::max(0.0, distance - cp_len / 2.0) +
                             centring_cost * distance * distance / (cp_len + 1));
        }
        if (cost < least) {
            least = cost;
            best = move;
        }
    }
    const int strongest = peak < fft_len / 2 ? peak : peak - fft_len;
    // The Hann window makes a path look at least one sample wider on either side.
    const int spare = paths.empty() ? 0
                                    : 1 + std::min(paths.front().first - best,
                                                   best + cp_len - paths.back().first);
    return { strongest,
             strongest + best,
             std::clamp(spare, 0, std::min(-best, best + cp_len)) };
}

} // namespace gr::ofdm_im
