// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/frame_reader.h"
#include "receiver/work_budget.h"

namespace gr::ofdm_im {

//! The recent stream. The raw samples are there only while they differ from the cleaned.
struct stream_views {
    antenna_views cleaned;
    std::optional<antenna_views> raw;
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

    header_fields header{};
    double header_snr_db = 0; //!< which a payload of another scheme does not spoil
    bool coded = false;
    bool mimo = false;    //!< its payload is beyond the remedies that decide carriers
    std::int64_t end = 0; //!< of the last FFT window if the sample clocks agree

    bool tried = false;
    double first_work = 0; //!< of the first try
    bool unsteady = false; //!< it failed, and by more than noise
    //! The first try read it, and would have seen another frame take its place.
    bool whole = false;
    double noise_rise_db = 0; //!< in the first try

    // From the last pass.
    bool intact = false;
    packet contents;
    std::vector<gr_complex> carriers; //!< equalised, if they are wanted
    std::int64_t end_wanted = 0;      //!< past end if the clock's drift ran into it

    std::int64_t position() const { return better.start.position; }
};

/*!
 * Decides how much care a frame gets: more only while it fails, and while the budget
 * lasts. demodulator.cc has the table of remedies.
 *
 * An I/Q image is the radio's, so the last one whose repair gave a packet is kept for
 * later frames. Beyond that, a frame only teaches the next which remedy to try first.
 */
class demodulator
{
public:
    demodulator(frame_catalog kinds, int antennas, work_budget& budget);

    //! What a first try depends on, besides the samples.
    struct habits {
        bool keeps_carriers;
        alignas(8) std::array<gr_complex, max_rx_antennas> images;
    };
    habits get_habits() const { return { d_pass.keeps_carriers, d_images }; }
    void set_habits(habits new_habits)
    {
        keep_carriers(new_habits.keeps_carriers);
        d_images = new_habits.images;
    }
    void keep_carriers(bool keep) { d_pass.keeps_carriers = keep; }
    const frame_catalog& kinds() const { return d_reader.kinds(); }

    //! Measures the sync words, and returns whether the header holds.
    bool open(const stream_views& stream, sighting found, pending_frame& frame);

    //! Of a first_try() that succeeds.
    double first_try_work(const pending_frame& frame) const;

    //! Does not charge the budget. Unless it is \p on_credit it does not ask it either,
    //! and so may come at any time after the frame's end.
    void
    first_try(const stream_views& stream, pending_frame& frame, bool on_credit = false);

    //! In place of first_try(), takes what another demodulator has made of the same
    //! samples, if its start was the same. Returns whether it was.
    bool adopt(pending_frame&& tried, pending_frame& frame);

    //! Charges the first try, and goes on from its result.
    void finish(const stream_views& stream, pending_frame& frame);

private:
    struct remedy {
        bool (*suits)(const pending_frame&);
        void (demodulator::*run)(const located_frame&, pending_frame&);
    };
    static const remedy remedies[5];

    preamble measure(const antenna_views& samples, const sighting& found, bool weighs);
    void check_image(located_frame& frame, const frame_layout& kind);
    void compare_raw(const antenna_views& raw, sighting found, pending_frame& frame);
    std::optional<header_fields> read_header(located_frame& frame);
    std::optional<header_fields> read_header(located_frame& frame,
                                             const frame_layout& kind);

    const frame_layout& kind_of(header_fields header) const
    {
        return d_reader.kinds().layout(header.kind);
    }
    pass_settings first_settings(header_fields header) const;
    double likely_work(const located_frame& source, const pass_settings& settings) const;
    double decoding_credit(const located_frame& source,
                           const pass_settings& settings) const;

    void retry(const located_frame& source, pending_frame& frame);
    void weigh_interference(const located_frame& source, pending_frame& frame);
    void follow_each_symbol(const located_frame& source, pending_frame& frame);
    void follow_fading(const located_frame& source, pending_frame& frame);
    void track_and_repair(const located_frame& source, pending_frame& frame);
    void try_each_antenna(const located_frame& source, pending_frame& frame);
    void measure_again(const located_frame& source, pending_frame& frame);
    bool run(const located_frame& source, pass_settings settings, pending_frame& frame);
    bool repair(located_frame& source);
    bool find_interference(located_frame& source);
    void take_result(const located_frame& source, pending_frame& frame);
    void keep_images(const preamble& start);

    const int d_antennas;
    frame_reader d_reader;
    const frame_layout& d_layout; //!< for what all kinds share
    work_budget& d_budget;
    pass_result d_pass;
    std::pair<int, int> d_last_size; //!< the last frame's kind and bytes
    size_t d_first_remedy = 0;
    int d_given_up = 0; //!< frames in a row, with that remedy first
    std::array<gr_complex, max_rx_antennas> d_images{};
    unsigned d_frames = 0; //!< with a good header
};

} // namespace gr::ofdm_im
