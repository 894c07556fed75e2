# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.19)
project(gr-ofdm_im VERSION 1.3.0 LANGUAGES CXX C)

if(WIN32)
    message(FATAL_ERROR "gr-ofdm_im does not run on Windows. Use Debian or Ubuntu in WSL.")
elseif(NOT CMAKE_SIZEOF_VOID_P EQUAL 8 OR CMAKE_CXX_BYTE_ORDER STREQUAL BIG_ENDIAN)
    message(FATAL_ERROR "gr-ofdm_im needs a 64-bit, little-endian system. "
                        "On a Raspberry Pi, install the 64-bit Raspberry Pi OS.")
endif()

option(OFDM_IM_BENCHMARKS "Build the C++ benchmarks" OFF)
set(OFDM_IM_SANITIZE "" CACHE STRING "What to give -fsanitize=, such as address or thread")
option(OFDM_IM_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

set(ENABLE_TESTING OFF CACHE BOOL "GNU Radio's Boost.Test support, which is not used")
# digital needs blocks, fft, filter and analog named too.
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter analog digital)
if(Gnuradio_VERSION VERSION_LESS 3.10.5)
    message(FATAL_ERROR "gr-ofdm_im needs GNU Radio 3.10.5 or later, and found "
                        "${Gnuradio_VERSION}. For Ubuntu 22.04, see docs/installing.md.")
endif()
find_package(hwy 1.0.3 CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GMP REQUIRED IMPORTED_TARGET gmpxx gmp)
pkg_check_modules(ISAL REQUIRED IMPORTED_TARGET libisal)

include(GNUInstallDirs)
include(cmake/Python.cmake)

# -Wno-psabi drops a note about GCC 4.4.
add_compile_options(-Wall -Wextra -Wno-psabi $<$<BOOL:${OFDM_IM_WERROR}>:-Werror>)

add_subdirectory(lib)
add_subdirectory(python/ofdm_im)
if(OFDM_IM_BENCHMARKS)
    add_subdirectory(benchmarks)
endif()

install(DIRECTORY grc/ DESTINATION ${OFDM_IM_DATA_DIR}/gnuradio/grc/blocks)
include(cmake/Examples.cmake)

if(NOT SKBUILD)
    enable_testing()
    add_subdirectory(tests)
    add_custom_target(uninstall
        COMMAND ${CMAKE_COMMAND} -DMANIFEST=${CMAKE_BINARY_DIR}/install_manifest.txt
                -P ${PROJECT_SOURCE_DIR}/cmake/Uninstall.cmake)
endif()
