// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/transmit/paced_transmitter.h"

#include <utility>

namespace gr::ofdm_im {
namespace {

class meter_source : public paced_transmitter
{
public:
    meter_source(meter_sender frames, int pad_end)
        : paced_transmitter(
              "ofdm_im_meter_tx", 0, frames.format(), frames.settings(), pad_end),
          d_frames(std::move(frames))
    {
    }

    int general_work(int noutput_items,
                     gr_vector_int&,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        return write(outputs, noutput_items, [&] {
            const std::optional<meter_sender::frame> frame = d_frames.next();
            if (!frame)
                return false;
            d_output.set_number(frame->number);
            d_output.set_gain(frame->gain);
            d_output.send(frame->payload.data(), frame->payload.size(), frame->rate);
            return true;
        });
    }

private:
    meter_sender d_frames;
};

} // namespace

paced_transmitter::sptr make_meter_source(meter_sender frames, int pad_end)
{
    return gnuradio::make_block_sptr<meter_source>(std::move(frames), pad_end);
}

} // namespace gr::ofdm_im
