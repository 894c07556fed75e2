// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/pass.h"

namespace gr::ofdm_im {

//! The band SNR that a pass found, with all carriers counted alike.
double plain_snr_db(const frame_layout& layout, const pass_result& pass);

/*!
 * Writes the position, the CFO, the SNR and the channel that a pass found to \p result. A
 * carrier with more noise than the others gets a gain that is lower by the same factor.
 * So the gains and the one noise level give each carrier's true SNR.
 *
 * A carrier that had more noise than the others gets a gain as much lower, so that the
 * two together say what the channel is worth.
 */
void note_measurements(const frame_layout& layout,
                       int rx_antennas,
                       const preamble& start,
                       const pass_result& pass,
                       packet& result);

} // namespace gr::ofdm_im
