// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/retries.h"

namespace gr::ofdm_im {

/*!
 * Reads a frame's header, and then its payload: once, and again only while it fails and
 * the budget lasts.
 *
 * An I/Q image belongs to the radio, so the last one whose repair gave a packet is kept
 * for later frames. Beyond that, a frame only teaches the next which retry to make first.
 */
class demodulator
{
public:
    demodulator(frame_catalog kinds, int antennas, work_budget& budget);

    //! What a first try depends on, besides the samples.
    struct habits {
        bool keeps_carriers, reports_failures, reads_once;
        alignas(8) std::array<gr_complex, max_rx_antennas> images;
    };
    habits get_habits() const
    {
        return { d_pass.keeps_carriers, d_reports_failures, reads_once(), d_images };
    }
    void set_habits(habits new_habits)
    {
        report(new_habits.reports_failures, new_habits.keeps_carriers);
        d_pass.keeps_raw = new_habits.reads_once;
        d_images = new_habits.images;
    }
    //! Whether frames that fail get their measurements too, and all their carriers.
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

    //! Measures the sync words, and returns whether the header holds.
    bool open(const stream_views& stream, sighting found, pending_frame& frame);

    //! What the frame's first try is likely to take.
    double first_price(const pending_frame& frame)
    {
        return d_retries.first_price(frame);
    }

    //! Its work counts only in finish(). Unless it is \p on_credit it does not ask the
    //! budget either, and so may come at any time after the frame's end.
    void
    first_try(const stream_views& stream, pending_frame& frame, bool on_credit = false);

    //! Charges the first try, and goes on from its result.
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
    const frame_layout& d_layout; //!< for what all kinds share
    work_budget& d_budget;
    pass_result d_pass;
    retries d_retries;
    std::pair<int, int> d_last_size; //!< the last frame's kind and bytes
    double d_header_work = 0;        //!< of the last pass through one
    std::array<gr_complex, max_rx_antennas> d_images{};
    bool d_reports_failures = false;
    unsigned d_frames = 0; //!< with a good header
};

} // namespace gr::ofdm_im
