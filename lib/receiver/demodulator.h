// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/retries.h"

namespace gr::ofdm_im {

/*!
 * Reads a frame's header, and then its payload. It retries only while the CRC fails and
 * the budget lasts.
 *
 * Two things carry over from frame to frame: the retries' scores, and the last I/Q image
 * whose repair gave a packet, since an image belongs to the radio.
 */
class demodulator
{
public:
    demodulator(frame_catalog kinds, int antennas, work_budget& budget);

    //! The state that a first try depends on, besides the samples. Scouts get a copy.
    struct shared_state {
        bool keeps_carriers, reports_failures, reads_once;
        alignas(8) std::array<gr_complex, max_rx_antennas> images;
    };
    shared_state shared() const
    {
        return { d_pass.keeps_carriers, d_reports_failures, reads_once(), d_images };
    }
    void set_shared(shared_state state)
    {
        report(state.reports_failures, state.keeps_carriers);
        d_pass.keeps_raw = state.reads_once;
        d_images = state.images;
    }
    //! Sets whether failed frames get measurements too, and whether frames keep their
    //! equalised carriers.
    void report(bool failures, bool carriers)
    {
        d_reports_failures = failures;
        d_pass.keeps_carriers = carriers;
    }
    //! For measuring errors: every payload gets the same passes, whatever its CRC says
    //! and whatever that costs, and keeps its raw carriers.
    void read_once() { d_pass.keeps_raw = true; }
    bool reads_once() const { return d_pass.keeps_raw; }

    const frame_catalog& kinds() const { return d_reader.kinds(); }

    //! Measures the sync words, and returns whether the header is valid.
    bool open(const stream_views& stream, sighting found, pending_frame& frame);

    //! The work that the frame's first try is likely to take.
    double first_price(const pending_frame& frame)
    {
        return d_retries.first_price(frame);
    }

    //! Makes the first pass over the payload. Its work is charged later, in finish().
    //! Unless \p on_credit is set, it does not ask the budget, and so may run at any time
    //! after the frame's end.
    void
    first_try(const stream_views& stream, pending_frame& frame, bool on_credit = false);

    //! Charges the first try to the budget, and retries the frame if that try failed.
    void finish(const stream_views& stream, pending_frame& frame);

private:
    preamble measure(const antenna_views& samples, const sighting& found, bool weighs);
    void check_image(located_frame& frame, const frame_layout& kind);
    void compare_raw(const stream_views& stream, sighting found, pending_frame& frame);
    std::optional<header_fields> read_header(located_frame& frame);
    void read_blindly(const located_frame& source);

    const frame_layout& kind_of(header_fields header) const
    {
        return d_reader.kinds().layout(header.kind);
    }
    bool can_retry_header(double times = 1)
    {
        return d_budget.allows(times * d_header_work);
    }
    void keep_images(const preamble& start);

    const int d_antennas;
    frame_reader d_reader;
    const frame_layout& d_layout; //!< for what all kinds of frame share
    work_budget& d_budget;
    pass_result d_pass;
    retries d_retries;
    std::pair<int, int> d_last_size; //!< the last frame's kind and bytes
    double d_header_work = 0;        //!< of the last pass through a header
    std::array<gr_complex, max_rx_antennas> d_images{};
    bool d_reports_failures = false;
    unsigned d_frames = 0; //!< that had a valid header
};

} // namespace gr::ofdm_im
