// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/pass.h"

namespace gr::ofdm_im {

//! Makes a pass with the 2-D channel_estimator, in place of a symbol_walk. It gives the
//! payload's symbols to \p decoder, and the measurements to \p result.
void read_fitted_payload(symbol_readers& readers,
                         const located_frame& frame,
                         const pass_settings& settings,
                         const gr_complex* header,
                         packet_decoder& decoder,
                         pass_result& result);

//! The same for the header, whose LLRs it writes to \p soft.
void read_fitted_header(symbol_readers& readers,
                        const located_frame& frame,
                        pass_result& result,
                        float* soft);

} // namespace gr::ofdm_im
