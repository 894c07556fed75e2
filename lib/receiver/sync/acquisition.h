// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/signal/antenna_mix.h"
#include "receiver/signal/symbol_reader.h"
#include "receiver/sync/preamble_search.h"

namespace gr::ofdm_im {

//! A frame whose sync words were found.
struct sighting {
    std::int64_t position;      //!< its first sample, by the strongest path
    per_antenna<tuning> coarse; //!< the origin is sync word 1's FFT window
    antenna_mix mix = {};
    std::int64_t trigger = 0; //!< the place from which it was found
};

/*!
 * Tests a trigger against both sync words, and finds the whole carrier offset and the
 * timing.
 *
 * With the right offset, the sync words show a channel that is short in time, which noise
 * and payload do not. The offset may be any that leaves the carriers inside the band. The
 * FFT window is placed so that every path down to -23 dB stays inside the prefix.
 */
class acquisition
{
public:
    acquisition(const frame_layout& layout, int antennas);

    struct outcome {
        std::optional<sighting> frame;
        //! The frequency of a loud narrowband interferer, in radians a sample.
        std::optional<double> interferer;
        //! For a near miss that is worth a second test: a trigger with the frame's own
        //! timing and CFO.
        std::optional<trigger> better = std::nullopt;
    };

    //! Reads from history() before the trigger to two symbols after it. Unless it is
    //! \p thorough, it spends no time on what only very weak frames need.
    outcome test(const antenna_views& samples, const trigger& candidate, bool thorough);

    //! The origin of a sighting is no earlier than this before its trigger, and no later
    //! than (fft_len + cp_len) / 2 after it.
    int history() const { return d_layout.fft_len / 2 + d_layout.cp_len; }

    //! Whether that holds for a sighting that came from another trigger.
    bool is_in_reach(const sighting& found, const trigger& candidate) const
    {
        const std::int64_t distance = found.coarse[0].origin - candidate.position;
        return -history() <= distance && distance <= d_layout.symbol_len / 2;
    }

private:
    struct antenna {
        float weight; //!< 0 if it is left out
        std::vector<gr_complex> bins[2];
    };

    //! For each sync word, the factors that match a span's bins to that word.
    using weights = std::array<std::vector<gr_complex>, 2>;

    struct energy_spread {
        float energy;
        float carriers; //!< the number of equal carriers that would spread it as much
    };

    struct fit {
        double score;
        float noise_var;
    };
    using fits = per_antenna<fit>;

    //! An integer CFO to add to the trigger's.
    struct guess {
        int shift;
        float agreement;
        gr_complex turn; //!< aligns the second word with the first
        double rest_carriers;
    };

    //! In samples from the FFT window that was tried.
    struct placement {
        int strongest; //!< path
        int window;    //!< the best one
        int spare_prefix;
    };

    //! Returns the loudest bin, if it limits any.
    std::optional<int> limit_loud_bins(antenna& own);
    std::vector<guess> likely_shifts(bool deep);
    //! Matches the bins to the sync words, and fills d_profile.
    energy_spread match(const antenna& own, const guess& offset, const weights& taper);
    fit score(const antenna& own, const guess& offset);
    double score_all(const guess& offset, fits& each);
    placement place_window(const guess& offset, const fits& each, float weakest);

    const frame_layout& d_layout;
    const bool d_deep;
    symbol_reader d_reader;
    transform<true> d_fft;
    transform<false> d_ifft;
    int d_lowest_shift, d_highest_shift;
    std::vector<antenna> d_antennas;
    std::vector<gr_complex> d_words[2];      //!< the span of each, at one shift
    std::vector<gr_complex> d_word_products; //!< the FFT of word 1 * conj(word 2)
    float d_word_energy = 0;
    weights d_whitening; //!< leaves noise white
    weights d_hann;      //!< gives the channel, with low sidelobes
    float d_hann_noise = 0;
    std::vector<float> d_profile; //!< power by delay, twice over so that windows wrap
};

} // namespace gr::ofdm_im
