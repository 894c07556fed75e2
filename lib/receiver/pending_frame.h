// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/pass.h"

namespace gr::ofdm_im {

//! The recent stream. The raw samples are there only while they differ from the cleaned.
struct stream_views {
    antenna_views cleaned;
    std::optional<antenna_views> raw;
    bool notched = false;

    const antenna_views& of(bool is_raw) const { return is_raw ? *raw : cleaned; }
};

//! A frame on its way through the demodulator.
struct pending_frame {
    //! One of the stream's views, and what the sync words showed in it.
    struct reading {
        bool raw;
        preamble start;
    };
    reading better;
    std::optional<reading> worse; //!< unless it is far worse

    std::int64_t position = 0; //!< where the search first found it
    header_fields header{};
    //! From the header alone, so it holds even if the payload's scheme is wrong.
    double header_snr_db = 0;
    bool coded = false;
    std::int64_t end = 0; //!< of the last FFT window, or at first of the header's

    bool shares_air = false; //!< it overlaps another frame with a valid header
    bool tried = false;
    std::int64_t first_work = 0; //!< of the first try, which is not charged yet
    double first_decoder_steps = 0;
    bool unsteady = false; //!< it failed, and noise alone does not explain that
    //! The first try decoded it, and would have noticed another frame inside it.
    bool hides_none = false;
    //! In the first try, or in a retry that may have seen fading.
    double noise_rise_db = 0;
    float level = 1; //!< of the payload, by that try

    // From the last pass.
    bool intact = false;
    packet contents;
    std::vector<gr_complex> carriers; //!< equalised, if they are wanted
    raw_carriers raw;                 //!< if the frame is read only once
    std::int64_t end_wanted = 0; //!< later than end, for a slow clock or a late antenna
    bool extended = false;       //!< end has been moved to end_wanted once

    std::int64_t samples() const { return end - position; }

    //! Prepares a pass through one of its readings, which may use the stream up to its
    //! end.
    located_frame locate(const stream_views& stream, reading view) const;
    void take_result(const located_frame& source, pass_result& pass, int rx_antennas);
};

} // namespace gr::ofdm_im
