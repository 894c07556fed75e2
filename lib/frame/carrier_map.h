// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ofdm_im/scheme.h>

#include <algorithm>
#include <cstring>

namespace gr::ofdm_im {

//! Lists of carriers that symbols use in turn, as GNU Radio's carrier allocator takes
//! them.
using carrier_lists = std::vector<std::vector<int>>;

//! Where the data and the pilots of one symbol sit.
struct carrier_set {
    std::vector<int> data, pilots;          //!< places
    std::vector<int> data_bins, pilot_bins; //!< the same, as FFT bins
    //! Data carriers that are neighbours in the span too.
    struct run {
        int place, length;
    };
    std::vector<run> data_runs;

    //! Copies the data carriers out of a span, and may write 3 values more.
    void pick_data(const gr_complex* span, gr_complex* out) const
    {
        for (const auto [place, length] : data_runs) {
            for (int j = 0; j < length; j += 4)
                std::memcpy(out + j, span + place + j, 4 * sizeof(gr_complex));
            out += length;
        }
    }
    //! The other way.
    template <class Value>
    void place_data(const Value* values, Value* span) const
    {
        for (const auto [place, length] : data_runs) {
            std::copy_n(values, length, span + place);
            values += length;
        }
    }
};

/*!
 * Where the data and the pilots sit. The receiver works on the *span*: the run of
 * carriers from the lowest used one to the highest. Symbols count from the header.
 */
struct carrier_map {
    static constexpr std::size_t max_sets = 256;

    //! Throws if the carriers are out of range, overlap, or do not fit the scheme.
    carrier_map(const scheme& payload,
                int fft_len,
                const carrier_lists& occupied_carriers,
                const carrier_lists& pilot_carriers,
                const std::vector<point_list>& pilot_symbols);

    const carrier_set& at(std::size_t symbol) const
    {
        return sets[symbol < sets.size() ? symbol : moves() ? symbol % sets.size() : 0];
    }
    bool moves() const { return sets.size() > 1; }

    const point_list& pilot_row(std::size_t symbol) const
    {
        return pilot_symbols[symbol < pilot_symbols.size()
                                 ? symbol
                                 : symbol % pilot_symbols.size()];
    }

    //! The FFT bin of a place in the span.
    int bin(int place) const { return (lowest + place + fft_len) % fft_len; }

    //! Copies the span out of an FFT's bins, as if they were \p shift carriers lower.
    void gather(const gr_complex* bins, int shift, gr_complex* out) const;

    int fft_len;
    int lowest; //!< the carrier at place 0
    int span;
    std::vector<carrier_set> sets;
    std::size_t data_count;    //!< in each symbol
    std::size_t fewest_pilots; //!< in any symbol
    std::vector<point_list> pilot_symbols;
    std::vector<float> used; //!< by any set: 1 or 0 for each place, in whole vectors
    int used_count;
};

//! Carriers in the stock blocks' numbering, where fft_len - 1 is -1 too, as signed
//! numbers.
std::vector<int>
signed_carriers(const char* name, std::vector<int> carriers, int fft_len);

} // namespace gr::ofdm_im
