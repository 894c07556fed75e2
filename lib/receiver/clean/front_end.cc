// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/clean/front_end.h"

#include "receiver/signal/kernels.h"

#include <algorithm>
#include <utility>

namespace gr::ofdm_im {
namespace {

//! The runs of \p bins that hold one of \p seeds.
std::vector<bool> grown(std::vector<bool> seeds, const std::vector<bool>& bins)
{
    const int size = seeds.size();
    for (const int side : { 1, -1 })
        for (int j = 0; j < 2 * size; ++j) {
            const int k = side * j & (size - 1), next = (k + side) & (size - 1);
            seeds[next] = seeds[next] || (seeds[k] && bins[next]);
        }
    return seeds;
}

} // namespace

front_end::front_end(const carrier_map& carriers)
    : d_carriers(carriers), d_memory(memory_for(carriers.fft_len)), d_fft(spectrum::size)
{
    d_raw.reserve(5 * d_memory);
}

void front_end::restart(std::int64_t position, int silence)
{
    d_first = position - silence;
    d_start = position;
    d_stop.reset();
    d_raw.assign(silence, 0);
    d_cleaned.clear();
    d_notch.reset();
    d_tones = {};
}

void front_end::push(const gr_complex* samples, size_t count)
{
    d_raw.resize(d_raw.size() + count);
    copy_tame_values(samples, count, d_raw.data() + d_raw.size() - count);
    clean();
}

void front_end::finish(int silence)
{
    d_stop = raw_end();
    d_raw.resize(d_raw.size() + silence, 0);
    clean();
}

void front_end::resume()
{
    d_raw.resize(*std::exchange(d_stop, std::nullopt) - d_first);
    if (active())
        d_cleaned.resize(d_cleaned_until - d_first);
}

void front_end::forget_before(std::int64_t position)
{
    const std::int64_t unneeded = position - notch_filter::reach - d_first;
    if (unneeded < std::int64_t(d_raw.size() / 4 * 3))
        return;
    d_raw.erase(d_raw.begin(), d_raw.begin() + unneeded);
    if (active())
        d_cleaned.erase(d_cleaned.begin(), d_cleaned.begin() + unneeded);
    d_first += unneeded;
}

bool front_end::survey(std::int64_t position)
{
    const bool was_active = active();
    const size_t first = std::max({ position, d_start, d_first }) - d_first;
    const size_t count = d_stop.value_or(raw_end()) - d_first - first;
    find_signals(first, std::min<size_t>(count, 2 * d_memory));
    if (active()) {
        if (!was_active)
            d_cleaned.assign(d_raw.begin(), d_raw.begin() + first);
        d_cleaned.resize(first);
        clean();
    }
    return was_active || active();
}

void front_end::find_signals(size_t first, size_t count)
{
    const gr_complex* samples = d_raw.data() + first;
    const auto loud_bins = [&](const gr_complex* in) {
        return spectrum(d_fft, in, count).loud_bins(d_carriers);
    };
    std::vector<gr_complex> rest(samples, samples + count);
    d_notch.reset();
    d_tones = tone_canceller(d_fft, d_carriers, d_memory / 2, rest);
    const std::vector<bool> left = loud_bins(rest.data());
    if (std::find(left.begin(), left.end(), true) == left.end())
        return;

    // A signal that is not steady may have been fitted as tones. Notch those bins too.
    const std::vector<bool> stopped =
        notch_filter::widened(grown(left, loud_bins(samples)));
    int hit = 0;
    for (int place = 0; place < d_carriers.span; ++place)
        hit += stopped[d_carriers.bin(place) * spectrum::size / d_carriers.fft_len];
    if (hit > d_carriers.span / 4)
        return; // not narrowband, and no frame would survive such a notch
    d_notch.emplace(d_fft, stopped);
    rest.resize(count + notch_filter::hop);
    for (size_t at = 0; at < count; at += notch_filter::hop)
        d_notch->run(d_raw.data(), d_raw.size(), first + at, &rest[at]);
    rest.resize(count - std::min<size_t>(count, notch_filter::reach));
    d_tones = tone_canceller(d_fft, d_carriers, d_memory / 2, rest);
}

// The pieces lie on a grid from where the survey began, however the stream is cut.
void front_end::clean()
{
    if (!active())
        return;
    constexpr size_t block = tone_canceller::block;
    static_assert(notch_filter::hop % block == 0);
    const size_t piece = d_notch ? notch_filter::hop : block,
                 wanted = piece + (d_notch ? notch_filter::reach : 0),
                 end = d_stop.value_or(raw_end()) - d_first;
    size_t at = d_cleaned.size();
    for (; at + wanted <= end; at += piece)
        clean_piece(at, piece, d_tones);
    d_cleaned_until = d_first + at;
    if (!d_stop)
        return;
    for (tone_canceller tones = d_tones; at < end; at += piece)
        clean_piece(at, std::min(piece, end - at), tones);
    d_cleaned.resize(d_raw.size(), 0);
}

void front_end::clean_piece(size_t at, size_t count, tone_canceller& tones)
{
    d_cleaned.resize(at + (d_notch ? notch_filter::hop : count));
    if (d_notch)
        d_notch->run(d_raw.data(), d_raw.size(), at, &d_cleaned[at]);
    else
        std::copy_n(&d_raw[at], count, &d_cleaned[at]);
    for (size_t first = at; first < at + count; first += tone_canceller::block) {
        const size_t size = std::min(tone_canceller::block, at + count - first);
        tones.cancel(&d_cleaned[first], size);
        // A signal that has just stopped, or a loud click, must not ring on.
        if (!(total_energy(&d_cleaned[first], size) <=
              2 * total_energy(&d_raw[first], size)))
            std::copy_n(&d_raw[first], size, &d_cleaned[first]);
    }
}

} // namespace gr::ofdm_im
