// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/symbols/symbol_block.h"

#include "blocks/common/length_tags.h"
#include "blocks/common/scheduling.h"
#include "code/parts/crc.h"
#include "stock/bits_tag.h"
#include "support/bits.h"
#include "support/require.h"

#include <utility>

namespace gr::ofdm_im {
namespace {

constexpr std::uint64_t endless = std::uint64_t(1) << 62;
constexpr size_t max_buffer_items = 1 << 23;

} // namespace

symbol_block::symbol_block(int carriers,
                           int symbol_bits,
                           bool maps,
                           int item_bits,
                           const std::string& length_tag_key)
    : d_carriers(carriers), d_symbol_bits(symbol_bits), d_item_bits(item_bits),
      d_maps(maps),
      d_length_key(length_tag_key.empty() ? nullptr : pmt::intern(length_tag_key))
{
    set_tag_propagation_policy(TPP_DONT);
    const std::uint64_t samples = d_carriers * d_item_bits;
    set_relative_rate(maps ? samples : d_symbol_bits, maps ? d_symbol_bits : samples);
    if (d_length_key) {
        // Stock tagged-stream blocks need a whole packet in half of their input buffer.
        const size_t symbols = divide_up(8 * max_body_bytes, d_symbol_bits);
        const size_t items =
            maps ? symbols * d_carriers : symbols * d_symbol_bits / d_item_bits;
        for (int port = 0; port < output_signature()->max_streams(); ++port)
            set_min_output_buffer(port, std::min(2 * items + 2, max_buffer_items));
    }
}

bool symbol_block::start()
{
    // Every start has empty buffers, also after unlock(), but a source goes on from where
    // it stopped, which may be inside a packet.
    clear();
    d_segment.reset();
    keep_min_output_buffer(*this);
    d_seeking = std::exchange(d_started, true) && d_length_key;
    return true;
}

void symbol_block::forecast(int, gr_vector_int& required)
{
    const bool must_pad =
        !d_length_key && has_part_symbol() && input_ends_within(*this, 0);
    std::fill(required.begin(), required.end(), has_output() || must_pad ? 0 : 1);
}

int symbol_block::general_work(int noutput_items,
                               gr_vector_int& ninput_items,
                               gr_vector_const_void_star& inputs,
                               gr_vector_void_star& outputs)
{
    const size_t count =
        *std::min_element(ninput_items.begin(), ninput_items.begin() + inputs.size());
    const int result = work_or_stop(
        d_logger, [&] { return convert(noutput_items, count, inputs, outputs); });
    if (result == WORK_DONE)
        end_demux_before(*this);
    return result;
}

int symbol_block::convert(size_t room,
                          size_t count,
                          const gr_vector_const_void_star& inputs,
                          const gr_vector_void_star& outputs)
{
    const std::uint64_t read = nitems_read(0), written = nitems_written(0);
    if (!d_length_key && !d_segment)
        d_segment = { read, written, endless, endless };
    if (count == 0 && !d_length_key && !has_output() && input_ends_within(*this, 0))
        pad(std::nullopt);

    size_t taken = d_seeking ? seek_packet(count) : 0, given = 0;
    while (given < room) {
        if (!d_segment) {
            // A bad packet ends the flowgraph, so first let the good ones before it out.
            if (taken == count || (given > 0 && !starts_packet(read + taken)))
                break;
            open_packet(read + taken, written + given);
        }
        const std::uint64_t in_left =
            d_segment->first_in + d_segment->items_in - (read + taken);
        const std::uint64_t out_left =
            d_segment->first_out + d_segment->items_out - (written + given);
        const size_t space = std::min<std::uint64_t>(room - given, out_left);
        if (has_output() && space > 0) {
            given += give(outputs, given, space);
        } else if (in_left > 0 && taken < count) {
            const size_t offered = std::min<std::uint64_t>(count - taken, in_left);
            // What is left of a packet that has all its output is padding.
            const size_t used = space ? take(inputs, taken, offered, space) : offered;
            move_tags(read + taken, read + taken + used);
            taken += used;
            if (used == in_left)
                pad(d_segment->items_in);
        } else if (in_left > 0) {
            break;
        }
        if (written + given == d_segment->first_out + d_segment->items_out) {
            clear();
            if (read + taken == d_segment->first_in + d_segment->items_in)
                d_segment.reset();
        }
    }
    consume_each(taken);
    return given;
}

size_t symbol_block::seek_packet(size_t count)
{
    get_tags_in_window(d_tags, 0, 0, count, d_length_key);
    d_seeking = d_tags.empty();
    return first_offset(d_tags, nitems_read(0) + count) - nitems_read(0);
}

symbol_block::segment symbol_block::read_packet_tags(std::uint64_t read,
                                                     std::uint64_t written)
{
    get_tags_in_range(d_tags, 0, read, read + 1);
    const std::uint64_t length = packet_length(d_tags, d_length_key, read);
    if (d_maps)
        return { read,
                 written,
                 length,
                 divide_up(length * d_item_bits, d_symbol_bits) * d_carriers };

    require(length % d_carriers == 0,
            "the packet at item ",
            read,
            " has ",
            length,
            " carriers: must be a multiple of the scheme's ",
            d_carriers);
    const std::uint64_t held = length / d_carriers * d_symbol_bits,
                        bits = count_in(d_tags, bits_tag_key()).value_or(held);
    require(bits <= held,
            "the packet at item ",
            read,
            " claims ",
            bits,
            " bits but holds ",
            held,
            ": both ends need the same scheme");
    return { read,
             written,
             length,
             std::min<std::uint64_t>(divide_up(bits, d_item_bits), held / d_item_bits) };
}

bool symbol_block::starts_packet(std::uint64_t read)
{
    try {
        read_packet_tags(read, 0);
        return true;
    } catch (const std::invalid_argument&) {
        return false;
    }
}

void symbol_block::open_packet(std::uint64_t read, std::uint64_t written)
{
    d_segment = read_packet_tags(read, written);
    if (d_segment->items_out > 0)
        tag_outputs(written, d_length_key, pmt::from_long(d_segment->items_out));
    if (d_maps)
        tag_outputs(
            written, bits_tag_key(), pmt::from_long(d_segment->items_in * d_item_bits));
}

void symbol_block::move_tags(std::uint64_t from, std::uint64_t to)
{
    get_tags_in_range(d_tags, 0, from, to);
    for (const tag_t& tag : d_tags) {
        if (d_length_key &&
            (pmt::eqv(tag.key, d_length_key) || pmt::eqv(tag.key, bits_tag_key())))
            continue;
        const std::uint64_t item = tag.offset - d_segment->first_in;
        const std::uint64_t moved = d_maps
                                        ? item * d_item_bits / d_symbol_bits * d_carriers
                                        : item / d_carriers * d_symbol_bits / d_item_bits;
        const std::uint64_t last = std::max<std::uint64_t>(d_segment->items_out, 1) - 1;
        tag_outputs(
            d_segment->first_out + std::min(moved, last), tag.key, tag.value, tag.srcid);
    }
}

void symbol_block::tag_outputs(std::uint64_t item,
                               const pmt::pmt_t& key,
                               const pmt::pmt_t& value,
                               const pmt::pmt_t& source)
{
    for (int port = 0; port < output_signature()->max_streams(); ++port)
        add_item_tag(port, item, key, value, source);
}

} // namespace gr::ofdm_im
