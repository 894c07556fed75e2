// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/sync/click_blanker.h"

#include "receiver/signal/impulse_repair.h"
#include "receiver/signal/kernels.h"
#include "support/scratch.h"
#include "support/transform.h"

#include <algorithm>
#include <array>

namespace gr::ofdm_im {
namespace {

constexpr int block = energy_block;
//! The level beside a block comes from three on either side. The nearest are left out, as
//! the click may reach into them.
constexpr int nearest = 2, farthest = 4;
static_assert(click_blanker::margin == (farthest + 1) * block);
//! A block has a click if it has this many times that level. Noise never does.
constexpr float least_excess = 3;

//! The third largest of the six. So at a frame's edge it is the frame's level, and
//! another click nearby does not raise it.
float level_beside(const float* energy)
{
    std::array<float, 2 * (farthest - nearest + 1)> beside;
    for (int j = nearest; j <= farthest; ++j) {
        beside[2 * (j - nearest)] = energy[-j];
        beside[2 * (j - nearest) + 1] = energy[j];
    }
    std::sort(beside.begin(), beside.end());
    return beside[beside.size() / 2];
}

//! Whether a user's own sync word could be taken for a click.
bool is_peaky(const carrier_map& carriers, const point_list& sync_word)
{
    transform<false> ifft(carriers.fft_len);
    std::fill_n(ifft.input(), carriers.fft_len, 0);
    for (int place = 0; place < carriers.span; ++place)
        ifft.input()[carriers.bin(place)] = sync_word[place];
    const gr_complex* samples = ifft.run();
    const float mean = total_energy(samples, carriers.fft_len) / carriers.fft_len;
    return std::any_of(samples, samples + carriers.fft_len, [&](gr_complex sample) {
        return std::norm(sample) > impulse_repair::suspect_power * mean;
    });
}

} // namespace

click_blanker::click_blanker(const frame_layout& layout)
{
    for (const point_list& sync_word : layout.sync)
        d_enabled &= !is_peaky(layout.carriers, sync_word);
}

sample_view
click_blanker::blanked(sample_view samples, std::int64_t first, std::int64_t end)
{
    if (!d_enabled)
        return samples;
    first -= first & (block - 1);
    const int blocks = divide_up(end - first, block);
    scratch<float> energies(blocks + 2 * farthest);
    block_energies(samples.at(first - farthest * block), blocks + 2 * farthest, energies);

    d_copy.clear();
    for (int b = 0; b < blocks; ++b) {
        const float* energy = energies + farthest + b;
        // A quick test first: the least of any three of those blocks is at most that
        // level.
        if (!(*energy >
              least_excess *
                  std::min({ energy[-nearest], energy[nearest], energy[farthest] })))
            continue;
        const float level = level_beside(energy);
        if (!(*energy > least_excess * level))
            continue;
        if (d_copy.empty()) {
            d_copy.assign(samples.at(first), samples.at(first + blocks * block));
            d_copy.resize(d_copy.size() + margin); // for kernels that read past the end
        }
        for (int j = b * block; j < (b + 1) * block; ++j)
            if (std::norm(d_copy[j]) * block > impulse_repair::suspect_power * level)
                d_copy[j] = 0;
    }
    return d_copy.empty() ? samples : sample_view{ d_copy.data(), first };
}

} // namespace gr::ofdm_im
