// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receive/failure_advice.h"

#include "support/require.h"

namespace gr::ofdm_im {
namespace {

//! From this band SNR on, noise spoils hardly any header.
constexpr double safe_header_db = 10;

//! How far above the capacity's SNR a payload is safe from noise.
constexpr double uncoded_gap_db = 9, coded_gap_db = 4;

double safe_payload_db(const frame_layout& kind)
{
    return 10 * std::log10(std::exp2(kind.code.bits_per_carrier()) - 1) +
           (kind.coded ? coded_gap_db : uncoded_gap_db);
}

const char* likely_cause(bool in_header, double snr_db, const frame_layout& kind)
{
    if (in_header)
        return snr_db < safe_header_db
                   ? "The signal is likely too weak: raise a gain"
                   : "The code (fec), the carriers, moving_pilots or the scrambler "
                     "likely differ from the transmitter's, or only one end has an "
                     "adaptive format";
    if (snr_db < safe_payload_db(kind))
        return "The signal is likely too weak: raise a gain, or take a slower scheme or "
               "rate";
    return kind.coded
               ? "The scheme or the pilots likely differ from the transmitter's. "
                 "If not, the receiver may clip or overflow"
               : "The scheme or the pilot symbols likely differ from the transmitter's: "
                 "GNU Radio's tx_ofdm.grc sends the pilots ((1, 1, 1, -1),), which are "
                 "not the default. If not, the receiver may clip or overflow";
}

} // namespace

std::string failure_advice(const frame_log::counters& counts, const frame_catalog& kinds)
{
    const bool in_header = counts.bad_headers.frames > counts.bad_payloads.frames;
    const frame_log::failure_run& run =
        in_header ? counts.bad_headers : counts.bad_payloads;
    const double snr_db = run.sum_of_snr_db / run.frames;
    return text(failures_in_a_row(counts),
                " frames in a row have failed, ",
                run.frames,
                in_header ? " in the header" : " at the CRC",
                ", at an SNR of ",
                std::lround(snr_db),
                " dB. ",
                likely_cause(in_header, snr_db, kinds.layout(run.last_kind)));
}

} // namespace gr::ofdm_im
