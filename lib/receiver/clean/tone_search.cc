// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/clean/tone_search.h"

#include "receiver/signal/statistics.h"
#include "receiver/signal/work.h"

#include <numeric>

namespace gr::ofdm_im {
namespace {

constexpr size_t block = tone_block, max_tones = 8, max_candidates = 5;
//! More peaks than this are the lines of a signal that repeats itself.
constexpr size_t crowd = 24;
constexpr int size = spectrum::size;
constexpr double bin_step = two_pi / size;

//! A weight for each whole block. They add up to 1.
struct block_weights {
    std::vector<float> shares;
    double total = 0;

    //! No block counts for more than \p most times one of the mean power.
    block_weights(const std::vector<gr_complex>& samples, double most)
        : shares(samples.size() / block)
    {
        double mean = 0;
        for (size_t b = 0; b < shares.size(); ++b)
            mean += shares[b] = total_energy(&samples[b * block], block) / block;
        mean /= shares.size();
        for (float& share : shares)
            total += share = 1 / std::max({ double(share), mean / most, 1e-35 });
        for (float& share : shares)
            share /= total;
    }
};

//! The samples near one frequency, with a weighted value for each block.
class zoom
{
public:
    zoom(const std::vector<gr_complex>& samples,
         const block_weights& weights,
         double step)
        : d_weight(weights.total), d_step(step), d_values(weights.shares.size()),
          d_merged(divide_up(d_values.size(), size / 4))
    {
        work::count(work::surveyed, samples.size());
        scratch<gr_complex> ramp(block);
        write_ramp(0, step, block, ramp);
        for (size_t b = 0; b < d_values.size(); ++b)
            d_values[b] = correlation(&samples[b * block], ramp, block) *
                          phasor(-step * (b * block)) * (weights.shares[b] / block);
        d_values.resize(divide_up(d_values.size(), chains) * chains);
    }

    //! The strongest line within \p reach of the frequency: its offset, roughly, and its
    //! size.
    std::pair<double, float> strongest(transform<true>& fft, double reach) const
    {
        gr_complex* in = fft.input();
        std::fill_n(in, size, 0);
        for (size_t b = 0; b < d_values.size(); ++b)
            in[b / d_merged] += d_values[b];
        const gr_complex* lines = fft.run();
        const auto power = [&](int k) { return std::norm(lines[k & (size - 1)]); };
        const int most = std::min<double>(size / 2, reach / grid());
        int best = 0;
        for (int k = -most; k < most; ++k)
            best = power(k) > power(best) ? k : best;
        return { best * grid(), std::sqrt(power(best)) };
    }

    //! The weighted least-squares tone next to this offset.
    fitted_tone fit(double offset) const
    {
        offset = find_peak(offset, 0, 2 * grid(), grid() / 512, [&](double offset) {
            return std::norm(amplitude(offset));
        });
        const gr_complex at_start =
            gr_complex(amplitude(offset)) * phasor(-offset * (block - 1) / 2);
        return { { d_step + offset, at_start }, d_weight };
    }

private:
    static constexpr size_t chains = 4;

    double grid() const { return bin_step / (block * d_merged); }

    gr_complexd amplitude(double offset) const
    {
        // Horner's rule, in several chains that do not wait for each other.
        const gr_complexd turn = std::polar(1.0, -offset * block),
                          stride = turn * turn * (turn * turn);
        gr_complexd parts[chains] = {}, sum = 0;
        for (size_t b = d_values.size(); b > 0; b -= chains)
            for (size_t j = 0; j < chains; ++j)
                parts[j] = parts[j] * stride + gr_complexd(d_values[b - chains + j]);
        for (size_t j = chains; j-- > 0;)
            sum = sum * turn + parts[j];
        return sum;
    }

    double d_weight;
    double d_step;
    std::vector<gr_complex> d_values;
    size_t d_merged; //!< blocks in one value of the FFT
};

void restore(const tone& t, std::vector<gr_complex>& rest)
{
    tone{ t.step, -t.amplitude }.subtract(rest.data(), rest.size(), 0);
}

//! Fits each tone again, now that the others are out and the quiet blocks show.
void refit(std::vector<gr_complex>& rest, std::vector<fitted_tone>& tones)
{
    for (fitted_tone& t : tones) {
        const block_weights weights(rest, 1e4);
        restore(t, rest);
        t = zoom(rest, weights, t.step).fit(0);
        t.subtract(rest.data(), rest.size(), 0);
    }
}

//! The peaks of the spectrum, with the quiet blocks lifted to the level of the frames.
std::vector<int> peaks(transform<true>& fft,
                       const std::vector<gr_complex>& samples,
                       const block_weights& weights)
{
    std::vector<gr_complex> lifted(weights.shares.size() * block);
    for (size_t j = 0; j < lifted.size(); ++j)
        lifted[j] = samples[j] * weights.shares[j / block];
    return spectrum(fft, lifted.data(), lifted.size()).peaks();
}

} // namespace

std::vector<fitted_tone> extract_tones(transform<true>& fft,
                                       std::vector<gr_complex>& samples)
{
    std::vector<fitted_tone> tones;
    // With steeper weights, regular gaps between frames would suggest a wrong frequency.
    constexpr double gentle = 20;
    float least_power = 0;
    const auto take_peaks = [&] {
        const block_weights weights(samples, gentle);
        std::vector<int> bins = peaks(fft, samples, weights);
        if (bins.size() > crowd)
            least_power =
                total_energy(samples.data(), samples.size()) / (20 * samples.size());
        bins.resize(std::min({ bins.size(), max_candidates, max_tones - tones.size() }));
        for (const int bin : bins) {
            const zoom near(
                samples, weights, bin_step * (bin < size / 2 ? bin : bin - size));
            tones.push_back(near.fit(near.strongest(fft, 1.5 * bin_step).first));
            tones.back().subtract(samples.data(), samples.size(), 0);
        }
        return !bins.empty();
    };
    // A true tone stands far above the lines that are left around it. A line of a comb
    // does not.
    const auto keep_true_tones = [&] {
        const block_weights weights(samples, gentle);
        const auto others =
            std::stable_partition(tones.begin(), tones.end(), [&](const tone& t) {
                return std::norm(t.amplitude) > least_power &&
                       std::abs(t.amplitude) >
                           2.5f *
                               zoom(samples, weights, t.step).strongest(fft, M_PI).second;
            });
        std::for_each(others, tones.end(), [&](const tone& t) { restore(t, samples); });
        tones.erase(others, tones.end());
    };

    for (int round = 0; round < 3 && samples.size() >= 4 * block; ++round) {
        const size_t known = tones.size();
        if (!take_peaks())
            break;
        take_peaks(); // those that the first ones hid
        keep_true_tones();
        refit(samples, tones);
        refit(samples, tones);
        if (tones.size() <= known)
            break;
    }
    if (!tones.empty())
        keep_true_tones();
    return tones;
}

} // namespace gr::ofdm_im
