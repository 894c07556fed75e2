// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/receive/frame_reporter.h"
#include "receiver/deframer.h"

#include <gnuradio/ofdm_im/receiver.h>

#include <atomic>
#include <chrono>

namespace gr::ofdm_im {

/*!
 * What every block that receives frames shares: it feeds the deframer, and hands on its
 * packets in the order of the air. Those that wait for an earlier one are let go when the
 * stream ends or pauses, and when the flowgraph stops. It counts and reports every frame,
 * and when they keep failing, it logs the likely cause, once.
 */
class OFDM_IM_API receiver_block : virtual public receiver
{
public:
    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t frames_seen() const final { return d_frames_seen; }
    std::uint64_t header_failures() const final { return d_header_failures; }
    std::uint64_t crc_failures() const final { return d_crc_failures; }
    std::uint64_t retries_skipped() const final { return d_retries_skipped; }
    double snr_db() const final { return d_snr_db; }

    //! As frame_log::give_at_once(). Call it before the flowgraph starts.
    void give_at_once() { d_deframer.log().give_at_once(); }

    bool start() override;
    bool stop() override;
    void forecast(int, gr_vector_int& required) final;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) final;

protected:
    //! The block has an input for each antenna. \p samp_rate is 0 if it is not known.
    receiver_block(const any_format& format,
                   const receiver_settings& settings,
                   double samp_rate = 0);
    static io_signature::sptr inputs_for(const receiver_settings& settings);
    //! The block's own output of \p bytes, if it has one, and then the optional carriers.
    static io_signature::sptr outputs_for(bool bytes);

    //! Called after each read, also with no packets.
    virtual void deliver(std::vector<packet> packets) = 0;
    //! A block that says yes gets the next two calls, and gives its own advice.
    virtual bool watches_frames() const { return false; }
    virtual void watch_samples(const per_antenna<const gr_complex*>&, size_t /*count*/) {}
    virtual void watch_frame(const frame_report&) {}
    //! Called after the last deliver() of a stream that has ended.
    virtual void note_end() {}
    //! Called after the last deliver() when the flowgraph ends, stops or locks.
    virtual void note_stop() {}

    //! These two are for the output of bytes.
    virtual bool has_bytes() const { return false; }
    //! Returns how many items it wrote.
    virtual int give_bytes(void* /*out*/, int /*room*/) { return 0; }

    deframer d_deframer;
    frame_reporter d_reporter;

private:
    using clock = std::chrono::steady_clock;

    void ask_for_large_input_buffer();
    bool has_paused() const;
    bool has_output() const { return has_bytes() || d_reporter.has_carriers(); }
    void hand_on();
    void receive(const gr_vector_const_void_star& inputs, int count);
    void advise(const frame_log::counters& counts, std::uint64_t least_failures);

    const int d_batch;    //!< the most samples that one call reads
    int d_unconsumed = 0; //!< samples that were read but left in the buffer: 0 or 1
    std::optional<clock::time_point> d_last_input; //!< since the last pause
    bool d_has_advised = false, d_is_reading = false;
    std::atomic<std::uint64_t> d_packets = 0, d_frames_seen = 0, d_header_failures = 0,
                               d_crc_failures = 0, d_retries_skipped = 0;
    std::atomic<double> d_snr_db = NAN;
};

} // namespace gr::ofdm_im
