# SPDX-License-Identifier: GPL-3.0-or-later
# Gives the target gnuradio::gnuradio-ofdm_im.
include(CMakeFindDependencyMacro)
find_dependency(Gnuradio 3.10.5 COMPONENTS blocks fft filter analog digital)
include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-ofdm_imTargets.cmake")
