// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/transmit/burst_output.h"

#include "blocks/common/scheduling.h"
#include "support/require.h"

#include <utility>

namespace gr::ofdm_im {

burst_output::burst_output(gr::block& owner,
                           logger_ptr logger,
                           const any_format& format,
                           const burst_settings& settings,
                           float gain)
    : d_owner(owner), d_logger(std::move(logger)), d_maker(format, settings),
      d_length_key(settings.length_tag_key.empty()
                       ? nullptr
                       : pmt::intern(settings.length_tag_key)),
      d_gain(gain), d_rate(settings.rate)
{
    owner.set_tag_propagation_policy(gr::block::TPP_DONT);
    owner.message_port_register_in(d_command_port);
    owner.set_msg_handler(d_command_port,
                          [this](const pmt::pmt_t& command) { obey(command); });
    // Room for several bursts spares the scheduler a round for each.
    for (int port = 0; port < kinds().tx_antennas(); ++port)
        owner.set_min_output_buffer(port, 1 << 16);
}

io_signature::sptr burst_output::outputs_for(const any_format& format)
{
    const auto* fixed = std::get_if<frame_format>(&format);
    const int antennas = fixed ? fixed->settings().tx_antennas : 1;
    return io_signature::make(antennas, antennas, sizeof(gr_complex));
}

int burst_output::checked_rate(const pmt::pmt_t& rate) const
{
    // NumPy gives unsigned numbers.
    require(pmt::is_uint64(rate) || pmt::is_integer(rate) || pmt::is_real(rate),
            "its rate is not the number of a rate");
    return d_maker.checked_rate(pmt::is_uint64(rate) ? double(pmt::to_uint64(rate))
                                                     : pmt::to_double(rate));
}

// One that was sent before a packet may not have been handled yet.
void burst_output::obey_commands()
{
    while (const pmt::pmt_t command = d_owner.delete_head_nowait(d_command_port))
        obey(command);
}

void burst_output::obey(const pmt::pmt_t& command)
{
    const pmt::pmt_t key = pmt::intern("rate");
    try {
        const bool is_named = pmt::is_pair(command) && pmt::eqv(pmt::car(command), key);
        require(is_named || (pmt::is_dict(command) && pmt::dict_has_key(command, key)),
                "it is neither the pair (rate . n) nor a dictionary with the key rate");
        d_rate = checked_rate(is_named ? pmt::cdr(command)
                                       : pmt::dict_ref(command, key, pmt::PMT_NIL));
    } catch (const std::exception& error) {
        d_logger->warn("ignored a command: {:s}", error.what());
    }
}

// Every start has empty buffers, also after unlock(), and nothing tells how much of a
// burst had gone on from there.
void burst_output::restart()
{
    keep_min_output_buffer(d_owner);
    if (empty())
        return;
    if (d_given <= d_unreadable_until) {
        d_given = 0;
        return;
    }
    if (d_given >= d_frame_end) {
        ++d_packets;
    } else {
        ++d_cut;
        d_logger->warn(
            "the flowgraph stopped in the middle of a frame, which is not sent "
            "again, in case it has arrived");
    }
    d_given = d_length;
}

void burst_output::send(const uint8_t* payload,
                        size_t size,
                        std::optional<int> rate,
                        std::vector<tag_t> first_tags,
                        std::vector<tag_t> last_tags)
{
    const int kind = rate.value_or(d_rate);
    const frame_layout& layout = kinds().layout(kind);
    const size_t pad_front = d_maker.settings().pad_front;
    d_frame_end = pad_front + layout.frame_samples(size);
    // These symbols hold fewer bits than the payload has, so a CRC's worth is missing.
    const size_t symbols = 2 + layout.header_symbols +
                           8 * size / (layout.code.symbol_bits * layout.code.streams);
    d_unreadable_until = pad_front + symbols * layout.symbol_len;

    d_length = d_maker.length(size, kind);
    d_given = 0;
    d_burst.resize(kinds().tx_antennas() * d_length);
    d_maker.make(payload, size, d_number, kind, d_burst.data());
    skip_number();
    if (d_gain != 1)
        for (gr_complex& sample : d_burst)
            sample *= d_gain;
    d_first_tags = std::move(first_tags);
    d_last_tags = std::move(last_tags);
}

void burst_output::send_zeros(size_t count)
{
    d_length = d_maker.rounded(count);
    d_given = 0;
    d_burst.assign(kinds().tx_antennas() * d_length, 0);
    d_frame_end = 0;
    d_unreadable_until = d_length;
    d_first_tags.clear();
    d_last_tags.clear();
}

size_t
burst_output::write_some(const gr_vector_void_star& outputs, size_t written, size_t room)
{
    const std::uint64_t offset = d_owner.nitems_written(0) + written;
    if (d_given == 0) {
        if (d_length_key) {
            tag_t length;
            length.key = d_length_key;
            length.value = pmt::from_long(d_length);
            add_tags({ length }, offset);
        }
        add_tags(d_first_tags, offset);
    }
    const size_t count = std::min(room - written, d_length - d_given);
    for (size_t port = 0; port < outputs.size(); ++port)
        std::copy_n(&d_burst[port * d_length + d_given],
                    count,
                    static_cast<gr_complex*>(outputs[port]) + written);
    d_given += count;
    if (empty()) {
        add_tags(d_last_tags, offset + count - 1);
        d_packets += d_frame_end > 0;
    }
    return count;
}

void burst_output::add_tags(const std::vector<tag_t>& tags, std::uint64_t offset)
{
    for (const tag_t& tag : tags) {
        tag_t moved = tag;
        moved.offset = offset;
        for (int port = 0; port < kinds().tx_antennas(); ++port)
            d_owner.detail()->add_item_tag(port, moved);
    }
}

} // namespace gr::ofdm_im
