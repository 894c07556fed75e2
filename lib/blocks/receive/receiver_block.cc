// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receive/receiver_block.h"

#include "blocks/receive/failure_advice.h"
#include "blocks/common/scheduling.h"
#include "support/require.h"

#include <utility>

namespace gr::ofdm_im {
namespace {

//! What one call reads at most, so that the budget bounds how long it takes. Threads need
//! several frames each. The input buffer has room for four calls.
constexpr int batch = 1 << 15, threaded_batch = scouts::longest_round;

//! A simulated link has no samples between bursts, so a packet must not wait for more.
//! This is just under the 250 ms after which the scheduler wakes an idle block. It also
//! stalls a source for that long, which must change no result: hence the second wake.
constexpr std::chrono::milliseconds pause(200), unsettled_pause(450);

//! So many failed frames in a row get advice. Fewer do if the flowgraph stops and no
//! frame has ever passed.
constexpr std::uint64_t many_failures = 8, few_failures = 2;

} // namespace

receiver_block::receiver_block(const any_format& format,
                               const receiver_settings& settings,
                               double samp_rate)
    : d_deframer(format, settings),
      d_reporter(*this, d_deframer.fft_len(), settings.rx_antennas, samp_rate),
      d_batch(settings.threads > 1 ? threaded_batch : batch)
{
    set_tag_propagation_policy(TPP_DONT);
    ask_for_large_input_buffer();
}

io_signature::sptr receiver_block::inputs_for(const receiver_settings& settings)
{
    const int rx_antennas = settings.rx_antennas;
    require_range("rx_antennas", rx_antennas, 1, max_rx_antennas);
    return io_signature::make(rx_antennas, rx_antennas, sizeof(gr_complex));
}

io_signature::sptr receiver_block::outputs_for(bool bytes)
{
    return bytes ? io_signature::makev(1, 2, { 1, sizeof(gr_complex) })
                 : io_signature::make(0, 1, sizeof(gr_complex));
}

// A radio needs room to write while a long frame is decoded, and fewer wake-ups are
// faster. The scheduler sizes the buffer by this rate, before start() takes it back.
void receiver_block::ask_for_large_input_buffer() { set_relative_rate(1, 2 * d_batch); }

bool receiver_block::start()
{
    set_relative_rate(1, 1);
    // Every start counts samples from 0 with empty buffers, also after unlock().
    d_unconsumed = 0;
    d_last_input.reset();
    d_deframer.restart(0);
    d_reporter.restart();
    return true;
}

bool receiver_block::stop()
{
    ask_for_large_input_buffer();
    return work_or_stop(d_logger, [&] {
               // An error, as from a user's selector, has left a frame half read.
               if (std::exchange(d_is_reading, false))
                   d_deframer.restart(0);
               else
                   d_deframer.flush();
               hand_on();
               const frame_log::counters counts = d_deframer.counts();
               advise(counts, counts.intact == 0 ? few_failures : many_failures);
               note_stop();
               return 0;
           }) == 0;
}

bool receiver_block::has_paused() const
{
    return d_last_input && clock::now() - *d_last_input >
                               (d_deframer.is_unsettled() ? unsettled_pause : pause);
}

// The scheduler ends a sink without a last call once its input is used up. So the last
// sample read stays in the buffer, until the end of the stream has been handled.
void receiver_block::forecast(int, gr_vector_int& required)
{
    const bool needs_more = d_unconsumed && !has_paused() && !input_ends_within(*this, 1);
    std::fill(required.begin(), required.end(), has_output() ? 0 : needs_more ? 2 : 1);
}

int receiver_block::general_work(int noutput_items,
                                 gr_vector_int& ninput_items,
                                 gr_vector_const_void_star& inputs,
                                 gr_vector_void_star& outputs)
{
    return work_or_stop(d_logger, [&] {
        if (!has_output())
            receive(inputs,
                    std::min(*std::min_element(ninput_items.begin(), ninput_items.end()),
                             d_batch));
        const size_t own = output_signature()->min_streams();
        if (own > 0)
            produce(0, give_bytes(outputs[0], noutput_items));
        if (outputs.size() > own)
            produce(own, d_reporter.give_carriers(own, outputs[own], noutput_items));
        return outputs.empty() ? 0 : int(WORK_CALLED_PRODUCE);
    });
}

void receiver_block::receive(const gr_vector_const_void_star& inputs, int count)
{
    const bool ends = input_ends_within(*this, count);
    d_is_reading = true;
    if (count > d_unconsumed) {
        d_reporter.note_tags(d_unconsumed, count, d_deframer.oldest());
        d_deframer.keep_reports(d_reporter.has_listeners() || watches_frames(),
                                detail()->noutputs() > output_signature()->min_streams());
        per_antenna<const gr_complex*> samples;
        for (const void* input : inputs)
            samples.push_back(static_cast<const gr_complex*>(input) + d_unconsumed);
        watch_samples(samples, count - d_unconsumed);
        d_deframer.push(samples, count - d_unconsumed);
        d_last_input = clock::now();
    } else if (!ends && has_paused()) {
        d_deframer.pause();
        d_last_input.reset();
    }
    if (ends)
        d_deframer.flush();
    d_is_reading = false;
    d_unconsumed = !ends;
    consume_each(count - d_unconsumed);
    hand_on();
    // A second search may still recover the frames that are not final.
    advise(d_deframer.log().settled_counts(), many_failures);
    if (ends)
        note_end();
}

// The counters go first, so that whoever gets a packet finds it counted.
void receiver_block::hand_on()
{
    const frame_log::counters counts = d_deframer.counts();
    d_frames_seen = counts.frames_seen;
    d_header_failures = counts.header_failures;
    d_crc_failures = counts.crc_failures;
    d_retries_skipped = d_deframer.retries_skipped();
    d_snr_db = counts.last_snr_db;
    for (const frame_report& frame : d_deframer.log().take_reports()) {
        watch_frame(frame);
        d_reporter.report(frame);
    }
    std::vector<packet> packets = d_deframer.take_packets();
    d_packets += packets.size();
    deliver(std::move(packets));
}

void receiver_block::advise(const frame_log::counters& counts,
                            std::uint64_t least_failures)
{
    if (!watches_frames() && failures_in_a_row(counts) >= least_failures &&
        !std::exchange(d_has_advised, true))
        d_logger->warn("{:s}", failure_advice(counts, d_deframer.kinds()));
}

} // namespace gr::ofdm_im
