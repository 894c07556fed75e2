// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/parts/constellation.h"
#include "support/bits.h"

namespace gr::ofdm_im {

constexpr int max_modes = 16;

//! Soft values stay within this, so that sums of them stay finite.
constexpr float max_soft = 1e30f;

//! 1 / noise_var, for soft values. Throws unless \p noise_var is positive and finite.
float soft_scale(float noise_var);

//! A carrier with the mode it takes.
struct cell {
    int carrier;
    int mode;
};

//! A detector that scores each carrier alone, and keeps the best k.
struct simple_detector {
    detector kind; //!< greedy or llr
    const selector& patterns;
    float scale; //!< 1 / noise_var, or max_soft if that is unknown
};

/*!
 * Maps and detects a run of subblocks that lie one after another. Bit strings need the
 * slack of a scratch array behind them; sample arrays need none. \p h may be null.
 */
class engine
{
public:
    using sptr = std::shared_ptr<const engine>;

    engine(int n, int index_bits, int bits, std::vector<mode> modes)
        : n(n), index_bits(index_bits), bits(bits), modes(std::move(modes))
    {
    }
    virtual ~engine() = default;

    virtual void
    map(const uint8_t* bytes, size_t position, size_t count, gr_complex* out) const = 0;
    virtual void demap(const gr_complex* y,
                       const gr_complex* h,
                       size_t count,
                       uint8_t* bytes,
                       size_t position) const = 0;
    virtual void llr(const gr_complex* y,
                     const gr_complex* h,
                     size_t count,
                     float scale,
                     float* out) const = 0;
    //! By default, demap() and then map().
    virtual void
    decide(const gr_complex* y, const gr_complex* h, size_t count, gr_complex* out) const;
    //! As demap(). By default it scores the carriers as they are, against the modes.
    virtual void demap_simply(const simple_detector& how,
                              const gr_complex* y,
                              const gr_complex* h,
                              size_t count,
                              uint8_t* bytes,
                              size_t position) const;

    //! The cells that carry the symbol bits when the index bits are \p value, in order.
    //! There are none if a carrier mixes several points.
    virtual std::vector<cell> arrangement(word /*value*/) const { return {}; }

    const int n;
    const int index_bits;
    const int bits; //!< of a subblock
    const std::vector<mode> modes;

protected:
    //! Room for the carriers of \p count subblocks in whole vectors.
    size_t padded(size_t count) const { return divide_up(count * n, 64) * 64; }
};

//! k carriers take modes[0]. The rest take modes[1], or are empty if there is none.
engine::sptr make_pattern_engine(selector::sptr patterns, std::vector<mode> modes);

//! The carriers take a permutation of the modes.
engine::sptr make_permutation_engine(std::vector<mode> modes);

//! Adds what listing every arrangement allows, if they are few enough.
engine::sptr with_tables(engine::sptr base);

//! I and then Q each carry a subblock of \p half, whose points are real.
engine::sptr make_iq_engine(engine::sptr half, selector::sptr patterns);

//! Sends \p matrix, which is unitary and given row after row, times each subblock of
//! \p inner. \p power is the mean power of a carrier.
engine::sptr
make_spread_engine(engine::sptr inner, const point_list& matrix, float power);

} // namespace gr::ofdm_im
