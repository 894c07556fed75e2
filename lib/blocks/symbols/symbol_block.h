// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::ofdm_im {

/*!
 * The packets, tags and end of stream of a block that works in whole symbols.
 *
 * A subclass buffers part symbols itself, so any buffer size works, and a packet need not
 * fit in one. Tags are read on input 0, and written on every output.
 */
class symbol_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;
    bool start() override;

protected:
    //! A symbol is \p carriers items on each complex port, and holds \p symbol_bits.
    //! \p item_bits is 8 or 1: the bits in an item on the side that has bits.
    symbol_block(int carriers,
                 int symbol_bits,
                 bool maps,
                 int item_bits,
                 const std::string& length_tag_key);

    //! Takes some of the \p count items from \p first on, and returns how many. It is
    //! called when no output is ready, and takes about enough for \p room items.
    virtual size_t take(const gr_vector_const_void_star& inputs,
                        size_t first,
                        size_t count,
                        size_t room) = 0;
    //! Writes up to \p room items that are ready, from \p first on, and returns how many.
    virtual size_t
    give(const gr_vector_void_star& outputs, size_t first, size_t room) = 0;
    virtual bool has_output() const = 0;
    //! Whether pad() would send something.
    virtual bool has_part_symbol() const { return false; }
    //! Completes a part symbol, after \p items items of a packet or at the end of a
    //! stream.
    virtual void pad(std::optional<std::uint64_t> /*items*/) {}
    virtual void clear() = 0;

    const std::uint64_t d_carriers, d_symbol_bits, d_item_bits;

private:
    //! A packet, or the whole of a continuous stream.
    struct segment {
        std::uint64_t first_in, first_out;
        std::uint64_t items_in, items_out;
    };

    int convert(size_t room,
                size_t count,
                const gr_vector_const_void_star& inputs,
                const gr_vector_void_star& outputs);
    //! The items before the next length tag, among \p count.
    size_t seek_packet(size_t count);
    segment read_packet_tags(std::uint64_t read, std::uint64_t written);
    bool starts_packet(std::uint64_t read);
    void open_packet(std::uint64_t read, std::uint64_t written);
    void move_tags(std::uint64_t from, std::uint64_t to);
    void tag_outputs(std::uint64_t item,
                     const pmt::pmt_t& key,
                     const pmt::pmt_t& value,
                     const pmt::pmt_t& source = pmt::PMT_F);

    const bool d_maps;
    const pmt::pmt_t d_length_key; //!< null for a continuous stream
    std::optional<segment> d_segment;
    bool d_started = false;
    bool d_seeking = false;
    std::vector<tag_t> d_tags;
};

} // namespace gr::ofdm_im
