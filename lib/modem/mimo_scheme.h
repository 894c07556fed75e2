// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/spatial_scheme.h>

namespace gr::ofdm_im {

class pair_search;

/*!
 * What several antennas send in one OFDM symbol, and its detection: a stream of a scheme
 * from each, or a spatial scheme on each carrier. Immutable, and safe to share.
 *
 * The receiving calls assume y = H x + white Gaussian noise on each carrier, where x has
 * the total power 1. \p y is [symbol][carrier][rx], and \p channel
 * [symbol][carrier][rx][tx].
 */
class OFDM_IM_API mimo_scheme
{
public:
    static constexpr int max_streams = 8;

    //! Two streams are searched exactly if pair_search takes their scheme, unless \p mmse
    //! says otherwise. Others are separated by MMSE first.
    mimo_scheme(const scheme& each, int antennas, bool mmse = false);
    mimo_scheme(const spatial_scheme& use, int carriers);

    //! streams() of its symbols make one OFDM symbol: the carriers of each antenna in
    //! turn, with a mean power of 1. They are sent at amplitude().
    const scheme& mapper() const { return d_mapper; }
    int streams() const { return d_use ? 1 : d_antennas; }
    float amplitude() const;

    int antennas() const { return d_antennas; }
    int carriers() const { return d_mapper.carriers() * streams() / d_antennas; }
    int bits_per_symbol() const { return d_mapper.bits_per_symbol() * streams(); }

    bool is_exact() const;
    //! With fewer, the streams cannot be told apart.
    int least_rx_antennas() const;
    //! About how many vector operations a carrier's detection takes.
    double work() const;

    struct received {
        const gr_complex *y, *channel;
        int rx_antennas;
        size_t symbols;
        float noise_var;
    };

    //! Max-log values of ln P(1) / P(0), in the order of the mapper's bits.
    void llr(const received& in, float* out) const;
    //! One bit a byte.
    void demap(const received& in, uint8_t* bits) const;

    //! By MMSE: each antenna's carriers with their gains, as the mapper gives them.
    void separate(const received& in, gr_complex* y, gr_complex* h) const;

private:
    void search(const received& in, float scale, float* out) const;

    scheme d_mapper;
    int d_antennas;
    std::optional<spatial_scheme> d_use;
    std::shared_ptr<const pair_search> d_search;
};

} // namespace gr::ofdm_im
