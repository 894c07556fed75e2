// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_ofdm_im_EXPORTS
#define OFDM_IM_API __GR_ATTR_EXPORT
#else
#define OFDM_IM_API __GR_ATTR_IMPORT
#endif
