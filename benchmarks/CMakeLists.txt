# SPDX-License-Identifier: GPL-3.0-or-later
foreach(name mapping selectors stream_blocks soft_bits ldpc)
    add_executable(${name} ${name}.cc allocations.cc)
    target_link_libraries(${name} PRIVATE gnuradio-ofdm_im ofdm_im_private)
endforeach()
