// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels that VOLK has, and runs as fast as ours would. They always take its variant
// for unaligned arrays, so that no result depends on where its samples lie in memory.

#include "receiver/signal/kernels.h"

#include <volk/volk.h>

namespace gr::ofdm_im {

void multiply(const gr_complex* a, const gr_complex* b, size_t count, gr_complex* out)
{
    volk_32fc_x2_multiply_32fc_u(out, a, b, whole_vectors(count));
}

void multiply_conjugate(const gr_complex* a,
                        const gr_complex* b,
                        size_t count,
                        gr_complex* out)
{
    volk_32fc_x2_multiply_conjugate_32fc_u(out, a, b, whole_vectors(count));
}

gr_complex correlation(const gr_complex* a, const gr_complex* b, size_t count)
{
    gr_complex sum = 0;
    volk_32fc_x2_conjugate_dot_prod_32fc_u(&sum, a, b, count);
    return sum;
}

} // namespace gr::ofdm_im
