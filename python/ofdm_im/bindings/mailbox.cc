// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/mailbox.h"
#include "bindings.h"

namespace gr::ofdm_im {

void bind_mailbox(py::module& m)
{
    py::class_<mailbox, std::shared_ptr<mailbox>>(m, "mailbox")
        .def(py::init())
        .def("make_block", &mailbox::make_block)
        .def("take",
             [](mailbox& box, double timeout_s) {
                 const mailbox::delivery got =
                     unlocked([&] { return box.take(timeout_s); });
                 py::list letters;
                 for (const auto& [port, bytes, snr_db, rate] : got.letters)
                     letters.append(py::make_tuple(port,
                                                   bytes ? py::bytes(*bytes)
                                                         : py::object(py::none()),
                                                   snr_db,
                                                   rate));
                 return py::make_tuple(
                     letters, got.refused, got.is_running, got.is_closed);
             })
        .def("publish", &mailbox::publish)
        .def("publish_pdu",
             [](mailbox& box,
                const std::string& port,
                const std::string& bytes,
                const pmt::pmt_t& metadata) {
                 const auto* data = reinterpret_cast<const uint8_t*>(bytes.data());
                 box.publish(port,
                             pmt::cons(metadata, pmt::init_u8vector(bytes.size(), data)));
             })
        .def("close", &mailbox::close);
}

} // namespace gr::ofdm_im
