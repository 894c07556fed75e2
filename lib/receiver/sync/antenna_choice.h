// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/sync/preamble.h"

#include <functional>

namespace gr::ofdm_im {

/*!
 * Leaves out the antennas that have only noise, whose gains would add to the others'
 * noise. It gives the rest the same noise, and puts the best first.
 *
 * \p has_signal is asked only of an antenna whose frame is weak.
 */
void choose_antennas(preamble& start,
                     const std::function<bool(const antenna_start&)>& has_signal);

} // namespace gr::ofdm_im
