// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/transmit/paced_transmitter.h"
#include "blocks/common/scheduling.h"
#include "support/require.h"

#include <utility>

namespace gr::ofdm_im {

paced_transmitter::paced_transmitter(const std::string& name,
                                     int inputs,
                                     const any_format& format,
                                     const burst_settings& settings,
                                     int pad_end)
    : gr::block(name,
                io_signature::make(inputs, inputs, inputs ? 1 : 0),
                burst_output::outputs_for(format)),
      d_output(*this, d_logger, format, settings),
      d_pad_end(std::max(pad_end, settings.pad_idle))
{
    require_range("pad_end", pad_end, 0, burst_maker::max_padding);
}

void paced_transmitter::set_rate(int rate) { d_output.set_rate(rate); }

bool paced_transmitter::start()
{
    d_output.restart();
    return true;
}

int paced_transmitter::write(gr_vector_void_star& outputs,
                             int room,
                             const std::function<bool()>& refill)
{
    return work_or_stop(d_logger, [&] {
        bool more = true;
        const int written = d_output.write(outputs, room, [&] {
            more = refill();
            if (!d_output.empty())
                d_owes_padding = true;
            else if (!more && std::exchange(d_owes_padding, false))
                d_output.send_zeros(d_pad_end);
        });
        return written > 0 || more ? written : int(WORK_DONE);
    });
}

} // namespace gr::ofdm_im
