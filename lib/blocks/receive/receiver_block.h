// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/deframer.h"

#include <gnuradio/block.h>

#include <chrono>

namespace gr::ofdm_im {

/*!
 * What every block that receives frames shares: it feeds the deframer, and hands on its
 * packets in the order of the air. Those that wait for an earlier one are let go when the
 * stream ends or pauses, and when the flowgraph stops. When frames keep failing, it logs
 * the likely cause, once.
 */
class receiver_block : virtual public gr::block
{
public:
    bool start() override;
    bool stop() override;
    void forecast(int, gr_vector_int& required) final;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) final;

protected:
    //! The block has an input for each antenna.
    receiver_block(const any_format& format, const receiver_settings& settings);
    static io_signature::sptr inputs_for(const receiver_settings& settings);

    //! Called before the input's items from \p first up to \p end are read.
    virtual void note_input(int /*first*/, int /*end*/) {}
    //! Called after each read, also with no packets.
    virtual void deliver(std::vector<packet> packets) = 0;
    //! Called after the last deliver() of a stream that has ended.
    virtual void note_end() {}
    //! Called after the last deliver() when the flowgraph ends, stops or locks.
    virtual void note_stop() {}

    virtual bool has_output() const { return false; }
    //! Returns how many items it wrote.
    virtual int give(void* /*out*/, int /*room*/) { return 0; }

    deframer d_deframer;

private:
    using clock = std::chrono::steady_clock;

    void ask_for_large_input_buffer();
    bool has_paused() const;
    void receive(const gr_vector_const_void_star& inputs, int count);
    void advise(const frame_log::counters& counts, std::uint64_t least_failures);

    const int d_batch;    //!< the most samples that one call reads
    int d_unconsumed = 0; //!< samples that were read but left in the buffer: 0 or 1
    clock::time_point d_last_input;
    bool d_has_advised = false;
};

} // namespace gr::ofdm_im
