// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receive/receiver_block.h"

namespace gr::ofdm_im {
namespace {

class receiver_impl : public receiver_block
{
public:
    receiver_impl(const any_format& format,
                  const receiver_settings& settings,
                  double samp_rate)
        : gr::block("ofdm_im_receiver", inputs_for(settings), outputs_for(false)),
          receiver_block(format, settings, samp_rate)
    {
        message_port_register_out(d_port);
    }

private:
    void deliver(std::vector<packet> packets) override
    {
        for (const packet& p : packets)
            message_port_pub(
                d_port,
                pmt::cons(metadata(p), pmt::init_u8vector(p.payload.size(), p.payload)));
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
        if (const auto time = d_reporter.time_of(p))
            add(d_keys.rx_time, time->to_pmt());
        if (const auto cfo_hz = d_reporter.cfo_hz(p))
            add(d_keys.cfo_hz, pmt::from_double(*cfo_hz));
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
