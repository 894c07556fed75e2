// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/item_queue.h"
#include "blocks/receive/receiver_block.h"
#include "blocks/receive/sample_clock.h"
#include "support/require.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/ofdm_im/receiver.h>

#include <atomic>
#include <utility>

namespace gr::ofdm_im {
namespace {

class receiver_impl : public receiver, public receiver_block
{
public:
    receiver_impl(const any_format& format,
                  const receiver_settings& settings,
                  double samp_rate)
        : gr::block("ofdm_im_receiver",
                    inputs_for(settings),
                    io_signature::make(0, 1, sizeof(gr_complex))),
          receiver_block(format, settings), d_samp_rate(samp_rate), d_clock(samp_rate)
    {
        require(samp_rate >= 0 && std::isfinite(samp_rate),
                "samp_rate = ",
                samp_rate,
                ": must be positive, or 0 if not known");
        message_port_register_out(d_port);
    }

    std::uint64_t packets() const override { return d_packets; }
    std::uint64_t frames_seen() const override { return d_frames_seen; }
    std::uint64_t header_failures() const override { return d_header_failures; }
    std::uint64_t crc_failures() const override { return d_crc_failures; }
    std::uint64_t retries_skipped() const override { return d_retries_skipped; }

    bool start() override
    {
        d_clock = sample_clock(d_samp_rate);
        d_equalized.clear();
        d_deframer.set_equalized(detail()->noutputs() > 0 ? &d_equalized.items()
                                                          : nullptr);
        return receiver_block::start();
    }

private:
    bool has_output() const override { return !d_equalized.empty(); }

    int give(void* out, int room) override
    {
        return d_equalized.pop(static_cast<gr_complex*>(out), room);
    }

    void note_input(int first, int end) override
    {
        get_tags_in_window(d_tags, 0, first, end);
        std::stable_sort(
            d_tags.begin(), d_tags.end(), [](const tag_t& a, const tag_t& b) {
                return a.offset < b.offset;
            });
        for (const tag_t& tag : d_tags)
            d_clock.note(tag);
        d_clock.forget_before(d_deframer.oldest());
    }

    void deliver(std::vector<packet> packets) override
    {
        const deframer::counters counts = d_deframer.counts();
        d_frames_seen = counts.frames_seen;
        d_header_failures = counts.header_failures;
        d_crc_failures = counts.crc_failures;
        d_retries_skipped = d_deframer.retries_skipped();
        for (const packet& p : packets) {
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
        if (p.antenna_snr_db.size() > 1)
            add(d_keys.antenna_snr_db,
                pmt::init_f64vector(p.antenna_snr_db.size(), p.antenna_snr_db));
        const sample_clock::mark clock = d_clock.at(p.position);
        if (clock.time)
            add(d_keys.rx_time, clock.time->to_pmt());
        if (clock.rate > 0)
            add(d_keys.cfo_hz,
                pmt::from_double(p.cfo_carriers * clock.rate / d_deframer.fft_len()));
        add(d_keys.cfo_carriers, pmt::from_double(p.cfo_carriers));
        add(d_keys.fade_db, pmt::from_double(p.fade_db));
        add(d_keys.dip_db, pmt::from_double(p.dip_db));
        add(d_keys.snr_db, pmt::from_double(p.snr_db));
        if (p.rate)
            add(d_keys.rate, pmt::from_long(*p.rate));
        add(d_keys.position, pmt::from_long(p.position));
        add(d_keys.number, pmt::from_long(p.number));
        return dict;
    }

    const struct {
        pmt::pmt_t channel = pmt::intern("channel");
        pmt::pmt_t antenna_snr_db = pmt::intern("antenna_snr_db");
        pmt::pmt_t rx_time = pmt::intern("rx_time");
        pmt::pmt_t cfo_hz = pmt::intern("cfo_hz");
        pmt::pmt_t cfo_carriers = pmt::intern("cfo_carriers");
        pmt::pmt_t fade_db = pmt::intern("fade_db");
        pmt::pmt_t dip_db = pmt::intern("dip_db");
        pmt::pmt_t snr_db = pmt::intern("snr_db");
        pmt::pmt_t rate = pmt::intern("rate");
        pmt::pmt_t position = pmt::intern("position");
        pmt::pmt_t number = pmt::intern("number");
    } d_keys;
    const pmt::pmt_t d_port = pmt::intern("pdus");
    const double d_samp_rate;
    sample_clock d_clock;
    item_queue<gr_complex> d_equalized;
    std::vector<tag_t> d_tags;
    std::atomic<std::uint64_t> d_packets = 0, d_frames_seen = 0, d_header_failures = 0,
                               d_crc_failures = 0, d_retries_skipped = 0;
};

} // namespace

receiver::sptr receiver::make(const any_format& format,
                              const receiver_settings& settings,
                              double samp_rate)
{
    return gnuradio::make_block_sptr<receiver_impl>(format, settings, samp_rate);
}

receiver::sptr receiver::make(const any_format& format,
                              double samp_rate,
                              double effort,
                              int threads,
                              int rx_antennas)
{
    return make(format, receiver_settings{ {}, effort, threads, rx_antennas }, samp_rate);
}

receiver::sptr receiver::make(const frame_format& format,
                              double samp_rate,
                              const adaptive_format& also,
                              double effort,
                              int threads,
                              int rx_antennas)
{
    return make(
        format, receiver_settings{ also, effort, threads, rx_antennas }, samp_rate);
}

} // namespace gr::ofdm_im
