// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What the blocks need from GNU Radio's scheduler that gr::block does not offer.

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::ofdm_im {

//! Whether an input's source has finished, with no more than \p items still unread.
inline bool input_ends_within(const gr::block& block, int items)
{
    const block_detail_sptr detail = block.detail();
    for (int port = 0; port < detail->ninputs(); ++port) {
        const buffer_reader_sptr reader = detail->input(port);
        gr::thread::scoped_lock guard(*reader->mutex());
        if (reader->done() && reader->items_available() <= items)
            return true;
    }
    return false;
}

//! Whether the last run left items of an output unread, which the next start drops. Call
//! it in check_topology(): in stop() the readers may still run, and start() is too late.
inline bool has_unread_output(const gr::block& block, int port)
{
    if (!block.detail() || port >= block.detail()->noutputs())
        return false;
    const buffer_sptr output = block.detail()->output(port);
    for (size_t j = 0; j < output->nreaders(); ++j)
        if (output->reader(j)->nitems_read() < output->nitems_written())
            return true;
    return false;
}

//! Call it in start(). GNU Radio 3.10.5 notes a buffer's size as its maximum, and on the
//! next start a maximum makes it ignore the minimum.
inline void keep_min_output_buffer(gr::block& block)
{
    for (int port = 0; port < block.detail()->noutputs(); ++port)
        if (block.min_output_buffer(port) > 0 &&
            block.max_output_buffer(port) >= block.min_output_buffer(port))
            block.set_max_output_buffer(port, -1);
}

/*!
 * Ends any stock Header/Payload Demux that feeds a block. Others end once their output is
 * full and its reader has gone. The demux stops short of full, with less room than a
 * header takes, and then waits for ever.
 */
inline void end_demux_before(const gr::block& block)
{
    const block_detail_sptr detail = block.detail();
    for (int port = 0; port < detail->ninputs(); ++port) {
        const block_sptr source = detail->input(port)->buffer()->link();
        if (source->name() == "header_payload_demux") {
            const block_detail_sptr demux = source->detail();
            demux->set_done(true);
            // set_done() raises its flag before it marks the buffers. A demux that exits
            // in between wakes its neighbours too early, and they go back to sleep.
            demux->d_tpb.notify_neighbors(demux.get());
            demux->d_tpb.notify_msg(); // it may be asleep itself
        } else {
            end_demux_before(*source);
        }
    }
}

/*!
 * Runs a block's work, and ends the flowgraph with a logged error if it throws. The
 * scheduler would only end that block's thread, and leave its neighbours waiting.
 */
template <class Work>
int work_or_stop(const logger_ptr& logger, Work work)
{
    try {
        return work();
    } catch (const std::exception& error) {
        logger->error("{:s}", error.what());
        return gr::block::WORK_DONE;
    }
}

} // namespace gr::ofdm_im
