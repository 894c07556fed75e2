// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/parts/coding.h"
#include "frame/beams.h"

#include <gnuradio/ofdm_im/frame_format.h>

#include <atomic>
#include <climits>

namespace gr::ofdm_im {

//! A checked frame format, with what the modulator and the receiver derive from it.
struct frame_layout {
    frame_layout(const scheme& payload,
                 const frame_format::config& complete,
                 std::optional<int> rate = std::nullopt);
    frame_layout(const mimo_scheme& payload, const frame_format::config& complete);

    //! For a body of payload and CRC.
    int payload_symbols(int body_bytes) const
    {
        return code.symbols(body_bytes) / code.streams;
    }
    //! All that follow the sync words.
    int symbols(int body_bytes) const
    {
        return header_symbols + senders.training_symbols() + payload_symbols(body_bytes);
    }

    bool has_coded_header() const { return coded || version > 1; }
    //! GNU Radio leaves the rest of a plain frame's last symbol empty.
    bool may_be_unfilled() const { return payload.index_bits() == 0 && !coded; }
    int least_rx_antennas() const { return mimo ? mimo->least_rx_antennas() : 1; }

    //! Throws unless a frame can carry a payload of this size.
    size_t frame_samples(size_t payload_bytes) const;

    frame_format::config settings;
    std::optional<mimo_scheme> mimo; //!< if several antennas send
    scheme payload;                  //!< then their mapper
    scheme header;                   //!< plain BPSK on the data carriers
    carrier_map carriers;
    beams senders;
    int fft_len;
    int cp_len;
    int symbol_len;
    coding code;
    bool coded;              //!< the payload
    std::optional<int> rate; //!< that the header names
    int version;             //!< of the air format
    int header_symbols;
    point_list sync[2]; //!< over the span
    float half_sign;    //!< sync word 1's second half over its first: -1 on odd carriers

    //! Where needed_snr_db() keeps its result, for any thread.
    static constexpr int not_known = INT_MIN;
    mutable std::atomic<int> known_snr_db = not_known;

private:
    frame_layout(const scheme& payload,
                 std::optional<mimo_scheme> several,
                 const frame_format::config& complete,
                 std::optional<int> rate);
};

//! A config's first set of carriers, and its further ones.
OFDM_IM_API carrier_lists all_sets(const std::optional<std::vector<int>>& first,
                                   carrier_lists more);

void check_fft_len(int fft_len);

//! Throws, naming the \p pair, unless the two differ only in how they send the payload.
void require_same_carriers(const frame_format::config& a,
                           const frame_format::config& b,
                           const std::string& pair);

} // namespace gr::ofdm_im
