// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <hwy/aligned_allocator.h>

#include <memory>
#include <vector>

namespace gr::ofdm_im {

/*!
 * Takes noise out of a channel estimate by filtering it across the carriers.
 *
 * It holds Wiener filters for several delay spreads, each designed around the band edges
 * and the unused carriers, and picks the one with the least estimated error (Stein's
 * unbiased risk). When no filter beats the raw estimate, as at high SNR on a long
 * channel, the raw one stays.
 */
class smoother
{
public:
    //! The choice that makes smooth() pick a filter.
    static constexpr int undecided = -1;

    //! \p used is 1 or 0 for each carrier of the span.
    smoother(const std::vector<float>& used, int span);

    //! The same, but it caches the last one, which takes longer to design than a short
    //! recording takes to read.
    static std::shared_ptr<const smoother> shared(const std::vector<float>& used,
                                                  int span);

    //! \p variance is that of each raw value. Returns the choice, to use again.
    //! \p out has room for whole vectors.
    int smooth(const gr_complex* raw,
               const float* variance,
               int choice,
               gr_complex* out) const;

    //! The variance of the raw values, judged by what the widest filter removes.
    float roughness(const gr_complex* raw) const;

    //! Whether raw values of this \p variance hold more than their noise.
    bool has_signal(const gr_complex* raw, float variance) const;

private:
    struct filter {
        hwy::AlignedFreeUniquePtr<float[]> weights;
        //! The share of each raw value's own noise that it removes.
        std::vector<float> removed;
    };

    class centred;
    //! Where a filter keeps the weight of a neighbour. It is there twice, for I and Q.
    std::size_t place(int carrier, int tap) const;

    int d_span = 0;
    std::vector<filter> d_filters;
    std::vector<float> d_used;
};

} // namespace gr::ofdm_im
