// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/transmit/paced_transmitter.h"

#include <utility>

namespace gr::ofdm_im {
namespace {

class packet_source : public paced_transmitter
{
public:
    packet_source(const any_format& format,
                  const burst_settings& settings,
                  int pad_end,
                  next_batch next)
        : paced_transmitter("ofdm_im_file_tx", 0, format, settings, pad_end),
          d_next(std::move(next))
    {
    }

    int general_work(int noutput_items,
                     gr_vector_int&,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        return write(outputs, noutput_items, [&] {
            if (d_sent == d_batch.size()) {
                std::optional<packet_batch> batch = d_next();
                if (!batch)
                    return true;
                d_batch = std::move(*batch);
                d_sent = 0;
            }
            if (d_batch.empty())
                return false;
            const std::string& payload = d_batch[d_sent++];
            d_output.send(reinterpret_cast<const uint8_t*>(payload.data()),
                          payload.size());
            return true;
        });
    }

private:
    const next_batch d_next;
    packet_batch d_batch;
    size_t d_sent = 0; //!< of the batch
};

} // namespace

paced_transmitter::sptr make_packet_source(const any_format& format,
                                           const burst_settings& settings,
                                           int pad_end,
                                           next_batch next)
{
    return gnuradio::make_block_sptr<packet_source>(
        format, settings, pad_end, std::move(next));
}

} // namespace gr::ofdm_im
