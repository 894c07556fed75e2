# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(own_selector LANGUAGES CXX C)

find_package(gnuradio-ofdm_im REQUIRED)
add_executable(own_selector own_selector.cc)
target_link_libraries(own_selector gnuradio::gnuradio-ofdm_im gnuradio::gnuradio-blocks)
