// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/erasure.h"
#include "bindings.h"
#include "support/require.h"

namespace gr::ofdm_im {

void bind_erasure(py::module& m)
{
    m.attr("most_erasure_symbols") = erasure::most_symbols;
    m.def("erasure_encode", [](const array<uint8_t>& originals, py::ssize_t rows) {
        array<uint8_t> repairs({ rows, originals.shape(1) });
        erasure::encode(originals.data(),
                        originals.shape(0),
                        originals.shape(1),
                        rows,
                        repairs.mutable_data());
        return repairs;
    });
    m.def("erasure_mend",
          [](array<uint8_t> originals,
             const std::vector<int>& missing,
             array<uint8_t> repairs,
             const std::vector<int>& rows) {
              require(repairs.size() == originals.shape(1) * py::ssize_t(rows.size()),
                      "the symbols differ in size");
              erasure::mend(originals.mutable_data(),
                            originals.shape(0),
                            originals.shape(1),
                            missing,
                            repairs.mutable_data(),
                            rows);
              return originals;
          });
}

} // namespace gr::ofdm_im
