// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receive/frame_reporter.h"

#include "support/require.h"

#include <gnuradio/block_detail.h>

#include <algorithm>

namespace gr::ofdm_im {

frame_reporter::frame_reporter(gr::block& owner,
                               int fft_len,
                               int rx_antennas,
                               double samp_rate)
    : d_owner(owner), d_fft_len(fft_len), d_antennas(rx_antennas), d_samp_rate(samp_rate),
      d_clock(samp_rate)
{
    require(samp_rate >= 0 && std::isfinite(samp_rate),
            "samp_rate = ",
            samp_rate,
            ": must be positive, or 0 if not known");
    owner.message_port_register_out(d_port);
}

void frame_reporter::restart()
{
    d_clock = sample_clock(d_samp_rate);
    d_carriers.clear();
    d_tags.clear();
    d_queued = 0;
}

void frame_reporter::note_tags(int first, int end, std::int64_t oldest)
{
    const std::uint64_t read = d_owner.nitems_read(0);
    std::vector<tag_t> tags;
    d_owner.detail()->get_tags_in_range(
        tags, 0, read + first, read + end, d_owner.unique_id());
    std::stable_sort(tags.begin(), tags.end(), [](const tag_t& a, const tag_t& b) {
        return a.offset < b.offset;
    });
    for (const tag_t& tag : tags)
        d_clock.note(tag);
    d_clock.forget_before(oldest);
}

std::optional<double> frame_reporter::cfo_hz(const packet& frame) const
{
    const double rate = d_clock.at(frame.position).rate;
    return rate > 0 ? std::optional(frame.cfo_carriers * rate / d_fft_len) : std::nullopt;
}

bool frame_reporter::has_listeners()
{
    return !pmt::is_null(d_owner.message_subscribers(d_port));
}

void frame_reporter::report(const frame_report& frame)
{
    ++d_frames;
    if (frame.carriers.empty() && !has_listeners())
        return;
    const pmt::pmt_t fields = fields_of(frame);
    d_owner.message_port_pub(d_port, fields);
    if (frame.carriers.empty())
        return;
    tag_t& tag = d_tags.emplace_back();
    tag.offset = d_queued;
    tag.key = d_tag_key;
    tag.value = fields;
    std::vector<gr_complex>& waiting = d_carriers.items();
    waiting.insert(waiting.end(), frame.carriers.begin(), frame.carriers.end());
    d_queued += frame.carriers.size();
}

int frame_reporter::give_carriers(int port, void* out, int room)
{
    const int count = d_carriers.pop(static_cast<gr_complex*>(out), room);
    for (; !d_tags.empty() && d_tags[0].offset < d_owner.nitems_written(port) + count;
         d_tags.pop_front())
        d_owner.detail()->add_item_tag(port, d_tags[0]);
    return count;
}

// These are the fields of "ofdm-im inspect --json", where nil stands for null.
pmt::pmt_t frame_reporter::fields_of(const frame_report& frame) const
{
    const packet& p = frame.contents;
    pmt::pmt_t dict = pmt::make_dict();
    const auto add = [&](const char* key, const pmt::pmt_t& value) {
        dict = pmt::dcons(pmt::cons(pmt::intern(key), value), dict); // no key comes twice
    };
    const auto whole = [](bool known, long value) {
        return known ? pmt::from_long(value) : pmt::PMT_NIL;
    };
    const auto real = [](double value) {
        return std::isfinite(value) ? pmt::from_double(value) : pmt::PMT_NIL;
    };
    const bool has_header = frame.samples > 0;
    add("result", pmt::intern(frame.result_name()));
    add("offset_hz", real(cfo_hz(p).value_or(NAN)));
    add("cfo_carriers", real(p.cfo_carriers));
    if (d_antennas > 1)
        add("antenna_snr_db",
            pmt::init_f64vector(p.antenna_snr_db.size(), p.antenna_snr_db));
    add("snr_db", real(p.snr_db));
    add("rate", whole(p.rate.has_value(), p.rate.value_or(0)));
    add("bytes", whole(has_header, frame.bytes));
    add("number", whole(has_header, p.number));
    add("samples", whole(has_header, frame.samples));
    add("position", pmt::from_long(std::max<std::int64_t>(frame.position, 0)));
    add("frame", pmt::from_long(d_frames - 1));
    return dict;
}

} // namespace gr::ofdm_im
