// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/scheme.h>

namespace gr::ofdm_im {

/*!
 * Where the data and the pilots sit. The receiver works on the *span*: the run of
 * carriers from the lowest used one to the highest.
 */
struct carrier_map {
    //! Throws if the carriers are out of range, overlap, or do not fit the scheme.
    carrier_map(const scheme& payload,
                int fft_len,
                const std::vector<int>& occupied_carriers,
                const std::vector<int>& pilot_carriers,
                const std::vector<point_list>& pilot_symbols);

    const point_list& pilot_row(std::size_t symbol) const
    {
        return pilot_symbols[symbol < pilot_symbols.size()
                                 ? symbol
                                 : symbol % pilot_symbols.size()];
    }

    //! The FFT bin of a place in the span.
    int bin(int place) const { return (lowest + place + fft_len) % fft_len; }
    std::vector<int> bins(std::vector<int> places) const
    {
        for (int& place : places)
            place = bin(place);
        return places;
    }

    //! Copies the span out of an FFT's bins, as if they were \p shift carriers lower.
    void gather(const gr_complex* bins, int shift, gr_complex* out) const;

    int fft_len;
    int lowest; //!< the carrier at place 0
    int span;
    std::vector<int> data;   //!< places
    std::vector<int> pilots; //!< places
    std::vector<point_list> pilot_symbols;
    std::vector<float> used; //!< 1 or 0 for each place, in whole vectors
    int used_count;
};

//! Carriers in the stock blocks' numbering, where fft_len - 1 is -1 too, as signed
//! numbers.
std::vector<int>
signed_carriers(const char* name, std::vector<int> carriers, int fft_len);

} // namespace gr::ofdm_im
