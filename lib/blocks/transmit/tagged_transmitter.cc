// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/transmit/burst_output.h"
#include "blocks/common/length_tags.h"
#include "blocks/common/scheduling.h"
#include "blocks/transmit/tagged_transmitter.h"
#include "support/require.h"

#include <cmath>
#include <utility>

namespace gr::ofdm_im {
namespace {

// The modulator keeps I and Q within 1, and the stock level is far above that. So it
// works at a level that never reaches the limit, and this power of two makes up for it.
constexpr float headroom = 1 << 20;

burst_settings at_low_level(const frame_format& format, burst_settings settings)
{
    const float used = frame_catalog(format).common()->carriers.used_count;
    settings.amplitude = std::sqrt(used) / headroom;
    if (settings.peak)
        settings.peak = 1;
    return settings;
}

class tagged_transmitter : public gr::block
{
public:
    tagged_transmitter(const frame_format& format, const burst_settings& settings)
        : gr::block("ofdm_im_ofdm_tx",
                    io_signature::make(1, 1, 1),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_output(*this,
                   d_logger,
                   format,
                   at_low_level(format, settings),
                   settings.peak.value_or(headroom)),
          d_length_key(pmt::intern(settings.length_tag_key))
    {
        const std::optional<float> peak = settings.peak;
        require(!peak || (*peak > 0 && *peak <= headroom),
                "peak = ",
                peak.value_or(0),
                ": must be above 0, and at most ",
                int(headroom));
    }

    bool start() override
    {
        d_output.restart();
        // The source goes on from where it stopped, which may be inside a packet.
        d_length = d_taken = 0;
        d_seeking = std::exchange(d_started, true);
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_output.empty();
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        return work_or_stop(d_logger, [&] {
            if (d_output.empty())
                consume_each(
                    take(static_cast<const uint8_t*>(inputs[0]), ninput_items[0]));
            return d_output.write(outputs, noutput_items, [] {});
        });
    }

private:
    //! Reads up to the end of a packet, and returns how many bytes that took.
    size_t take(const uint8_t* in, size_t count)
    {
        const std::uint64_t read = nitems_read(0);
        if (d_seeking) {
            get_tags_in_window(d_tags, 0, 0, count, d_length_key);
            d_seeking = d_tags.empty();
            return first_offset(d_tags, read + count) - read;
        }
        if (d_taken == d_length)
            open_packet(read);
        count = std::min<std::uint64_t>(count, d_length - d_taken);
        d_taken += count;
        if (d_length > frame_format::max_payload)
            return count;

        d_payload.insert(d_payload.end(), in, in + count);
        get_tags_in_window(d_tags, 0, 0, count);
        for (const tag_t& tag : d_tags) {
            const bool at_end =
                d_length > 1 && d_taken == d_length && tag.offset + 1 == read + count;
            if (!pmt::eqv(tag.key, d_length_key))
                (at_end ? d_last_tags : d_first_tags).push_back(tag);
        }
        if (d_taken == d_length)
            d_output.send(
                d_payload.data(), d_payload.size(), {}, d_first_tags, d_last_tags);
        return count;
    }

    void open_packet(std::uint64_t read)
    {
        get_tags_in_window(d_tags, 0, 0, 1);
        d_length = packet_length(d_tags, d_length_key, read);
        d_taken = 0;
        d_payload.clear();
        d_first_tags.clear();
        d_last_tags.clear();
        if (d_length > frame_format::max_payload)
            d_logger->warn("dropped a packet of {:d} bytes: the limit is {:d}",
                           d_length,
                           frame_format::max_payload);
    }

    burst_output d_output;
    const pmt::pmt_t d_length_key;
    std::uint64_t d_length = 0, d_taken = 0; //!< bytes of the open packet
    std::vector<uint8_t> d_payload;
    std::vector<tag_t> d_tags, d_first_tags, d_last_tags;
    bool d_started = false, d_seeking = false;
};

} // namespace

block_sptr make_tagged_transmitter(const frame_format& format,
                                   const burst_settings& settings)
{
    return gnuradio::make_block_sptr<tagged_transmitter>(format, settings);
}

} // namespace gr::ofdm_im
