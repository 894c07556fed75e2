// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/frame_reader.h"
#include "receiver/pending_frame.h"
#include "receiver/work_budget.h"

#include <map>
#include <tuple>

namespace gr::ofdm_im {

/*!
 * Makes further passes through a frame that has failed, until its CRC holds.
 *
 * A *retry* is a method from the table in retries.cc, on one reading of the frame: the
 * cleaned samples, the raw ones, or one antenna alone. A fault that lasts may leave the
 * budget room for one retry a frame. So each has a score for its recent success. The best
 * goes first.
 */
class retries
{
public:
    retries(frame_reader& reader, pass_result& pass, work_budget& budget, int antennas);

    pass_settings first_settings(header_fields header) const;
    //! The work that the frame's first try is likely to take, and the work that it took.
    double first_price(const pending_frame& frame);
    void note_first_try(const pending_frame& frame);

    void run(const stream_views& stream, pending_frame& frame);

    //! For an intact frame whose noise rose after its sync words. If a retry's method
    //! explains the rise, the packet gets that method's measurements.
    void measure_again(const located_frame& source, pending_frame& frame);

private:
    enum view { better, worse, first_antenna, views = first_antenna + max_rx_antennas };
    struct method {
        bool (*suits)(const pending_frame&, const frame_layout&, int view);
        void (retries::*apply)(const located_frame&);
    };
    static constexpr int method_count = 6;
    static const method methods[method_count];

    bool has_view(const pending_frame& frame, int view) const;
    std::optional<located_frame> locate(const stream_views& stream, int view);
    bool must_wait_for(const located_frame& source);

    void as_first_try(const located_frame& source);
    void weigh_interference(const located_frame& source);
    void follow_jumps(const located_frame& source);
    void fit_to_pilots(const located_frame& source);
    void fit_to_decisions(const located_frame& source);
    void track_and_repair(const located_frame& source);

    void fit(const located_frame& source, pass_settings settings);
    bool find_interference(located_frame& source);
    bool pass(const located_frame& source, pass_settings settings);
    bool allows(const preamble& start, const pass_settings& settings);
    double price(const pending_frame& frame,
                 const preamble& start,
                 const pass_settings& settings);
    double& price_a_sample(header_fields header,
                           const preamble& start,
                           const pass_settings& settings);
    const frame_layout& kind_of(header_fields header) const
    {
        return d_reader.kinds().layout(header.kind);
    }

    frame_reader& d_reader;
    pass_result& d_pass;
    work_budget& d_budget;
    const int d_antennas;

    float d_scores[views][method_count];
    //! The work per sample that each sort of pass last took, without the decoder's.
    std::map<std::tuple<int, channel_model, int, size_t, bool>, double> d_prices;

    unsigned d_passes = 0;

    // The state of the retry that is running.
    pending_frame* d_frame = nullptr;
    int d_view = better;
    double d_reserve = 0; //!< credit that it must leave for likelier retries
};

} // namespace gr::ofdm_im
