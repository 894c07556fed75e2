// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/item_queue.h"
#include "blocks/sample_clock.h"
#include "blocks/scheduling.h"
#include "receiver/deframer.h"
#include "support/require.h"

#include <gnuradio/ofdm_im/receiver.h>

#include <atomic>
#include <utility>

namespace gr::ofdm_im {
namespace {

class receiver_impl : public receiver
{
public:
    receiver_impl(frame_catalog kinds, double samp_rate)
        : gr::block("ofdm_im_receiver",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(0, 1, sizeof(gr_complex))),
          d_fft_len(kinds.common()->fft_len), d_samp_rate(samp_rate),
          d_deframer(std::move(kinds)), d_clock(samp_rate)
    {
        require(samp_rate >= 0 && std::isfinite(samp_rate),
                "samp_rate = ",
                samp_rate,
                ": must be positive, or 0 if not known");
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_port);
        ask_for_large_input_buffer();
    }

    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t frames_seen() const override { return d_frames_seen; }
    std::uint64_t header_failures() const override { return d_header_failures; }
    std::uint64_t crc_failures() const override { return d_crc_failures; }

    bool stop() override
    {
        ask_for_large_input_buffer();
        return true;
    }

    bool start() override
    {
        set_relative_rate(1, 1);
        // Every start counts samples from 0 with empty buffers, also after unlock().
        d_held = 0;
        d_deframer.restart(0);
        d_clock = sample_clock(d_samp_rate);
        d_equalized.clear();
        d_deframer.set_equalized(detail()->noutputs() > 0 ? &d_equalized.items()
                                                          : nullptr);
        return true;
    }

    // The scheduler ends a sink without a last call once its input is used up. So the
    // last sample seen stays in the buffer, until the end of the stream has been handled.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = !d_equalized.empty()                     ? 0
                      : d_held && !input_ends_within(*this, 1) ? 2
                                                               : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        return work_or_stop(d_logger, [&] {
            if (d_equalized.empty())
                receive(static_cast<const gr_complex*>(inputs[0]),
                        std::min(ninput_items[0], 1 << 16));
            return outputs.empty()
                       ? 0
                       : int(d_equalized.pop(static_cast<gr_complex*>(outputs[0]),
                                             noutput_items));
        });
    }

private:
    // A radio needs room to write while a long frame is decoded, and fewer wake-ups are
    // faster. The scheduler sizes the buffer by this rate, before start() takes it back.
    void ask_for_large_input_buffer() { set_relative_rate(1, 1 << 16); }

    void receive(const gr_complex* in, int count)
    {
        get_tags_in_window(d_tags, 0, d_held, count);
        std::stable_sort(
            d_tags.begin(), d_tags.end(), [](const tag_t& a, const tag_t& b) {
                return a.offset < b.offset;
            });
        for (const tag_t& tag : d_tags)
            d_clock.note(tag);
        d_clock.forget_before(d_deframer.oldest());

        d_deframer.push(in + d_held, count - d_held);
        d_held = !input_ends_within(*this, count);
        if (!d_held)
            d_deframer.flush();
        consume_each(count - d_held);

        const deframer::counters counts = d_deframer.counts();
        d_frames_seen = counts.frames_seen;
        d_header_failures = counts.header_failures;
        d_crc_failures = counts.crc_failures;
        for (const packet& p : d_deframer.take_packets()) {
            ++d_packets;
            message_port_pub(
                d_port,
                pmt::cons(metadata(p), pmt::init_u8vector(p.payload.size(), p.payload)));
        }
    }

    pmt::pmt_t metadata(const packet& p) const
    {
        pmt::pmt_t dict = pmt::make_dict();
        const auto add = [&](const pmt::pmt_t& key, const pmt::pmt_t& value) {
            dict = pmt::dcons(pmt::cons(key, value), dict); // no key comes twice
        };
        add(d_keys.channel, pmt::init_c32vector(p.channel.size(), p.channel));
        const sample_clock::mark clock = d_clock.at(p.position);
        if (clock.time)
            add(d_keys.rx_time, clock.time->to_pmt());
        if (clock.rate > 0)
            add(d_keys.cfo_hz, pmt::from_double(p.cfo_carriers * clock.rate / d_fft_len));
        add(d_keys.cfo_carriers, pmt::from_double(p.cfo_carriers));
        add(d_keys.snr_db, pmt::from_double(p.snr_db));
        if (p.rate)
            add(d_keys.rate, pmt::from_long(*p.rate));
        add(d_keys.position, pmt::from_long(p.position));
        add(d_keys.number, pmt::from_long(p.number));
        return dict;
    }

    const struct {
        pmt::pmt_t channel = pmt::intern("channel");
        pmt::pmt_t rx_time = pmt::intern("rx_time");
        pmt::pmt_t cfo_hz = pmt::intern("cfo_hz");
        pmt::pmt_t cfo_carriers = pmt::intern("cfo_carriers");
        pmt::pmt_t snr_db = pmt::intern("snr_db");
        pmt::pmt_t rate = pmt::intern("rate");
        pmt::pmt_t position = pmt::intern("position");
        pmt::pmt_t number = pmt::intern("number");
    } d_keys;
    const pmt::pmt_t d_port = pmt::intern("pdus");
    const int d_fft_len;
    const double d_samp_rate;
    deframer d_deframer;
    sample_clock d_clock;
    item_queue<gr_complex> d_equalized;
    std::vector<tag_t> d_tags;
    int d_held = 0; //!< samples that were seen but not consumed: 0 or 1
    std::atomic<std::uint64_t> d_packets = 0, d_frames_seen = 0, d_header_failures = 0,
                               d_crc_failures = 0;
};

} // namespace

receiver::sptr receiver::make(const frame_format& format, double samp_rate)
{
    return gnuradio::make_block_sptr<receiver_impl>(format, samp_rate);
}

receiver::sptr receiver::make(const adaptive_format& format, double samp_rate)
{
    return gnuradio::make_block_sptr<receiver_impl>(format, samp_rate);
}

receiver::sptr
receiver::make(const frame_format& format, double samp_rate, const adaptive_format& also)
{
    return gnuradio::make_block_sptr<receiver_impl>(frame_catalog(format, also),
                                                    samp_rate);
}

} // namespace gr::ofdm_im
