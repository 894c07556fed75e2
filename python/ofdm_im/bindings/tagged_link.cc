// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/receive/private_receivers.h"
#include "blocks/transmit/tagged_transmitter.h"

#include "bindings.h"

namespace gr::ofdm_im {

void bind_tagged_link(py::module& m)
{
    m.def("tagged_transmitter", &make_tagged_transmitter);
    m.def("tagged_receiver", &make_tagged_receiver);
}

} // namespace gr::ofdm_im
