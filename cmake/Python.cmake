# SPDX-License-Identifier: GPL-3.0-or-later
# Finds GNU Radio's Python and pybind11, and sets where things are installed.

# find_package(Gnuradio) has set PYTHON_EXECUTABLE to the Python it was built for.
function(ask_python python variable code)
    execute_process(COMMAND ${python} -c "import sys, sysconfig; print(${code})"
                    OUTPUT_VARIABLE answer OUTPUT_STRIP_TRAILING_WHITESPACE
                    RESULT_VARIABLE failed)
    if(failed)
        message(FATAL_ERROR "${python} does not run")
    endif()
    set(${variable} "${answer}" PARENT_SCOPE)
endfunction()

ask_python(${PYTHON_EXECUTABLE} OFDM_IM_EXTENSION_SUFFIX "sysconfig.get_config_var('EXT_SUFFIX')")

if(SKBUILD)
    ask_python(${PYTHON_EXECUTABLE} wanted "sys.base_prefix, sys.version_info[:2]")
    ask_python(${Python_EXECUTABLE} found "sys.base_prefix, sys.version_info[:2]")
    if(NOT found STREQUAL wanted)
        message(FATAL_ERROR
            "GNU Radio imports only in ${PYTHON_EXECUTABLE}, and pip runs in "
            "${Python_EXECUTABLE}. Install into an environment made by\n"
            "  ${PYTHON_EXECUTABLE} -m venv --system-site-packages .venv")
    endif()
    set(OFDM_IM_PYTHON_DIR .)
    set(OFDM_IM_LIBRARY_DIR gnuradio/ofdm_im)
    set(OFDM_IM_DATA_DIR ${SKBUILD_DATA_DIR}/share)
else()
    # The prefix's own entry on Python's path if it has one, such as Debian's
    # /usr/local/lib/python3.11/dist-packages. Otherwise the layout of ~/.local.
    set(ENV{OFDM_IM_LIB} "${CMAKE_INSTALL_PREFIX}/lib")
    ask_python(${PYTHON_EXECUTABLE} site "next(\
(p[len(lib) - 3:] for lib in [__import__('os').environ['OFDM_IM_LIB']] \
for p in __import__('site').getsitepackages() if p.startswith(lib)), \
'lib/python%d.%d/site-packages' % sys.version_info[:2])")
    set(OFDM_IM_PYTHON_DIR ${site})
    set(OFDM_IM_LIBRARY_DIR ${CMAKE_INSTALL_LIBDIR})
    set(OFDM_IM_DATA_DIR ${CMAKE_INSTALL_DATADIR})
endif()

# Another pybind11 cannot see GNU Radio's classes: "unknown base type" at import.
find_program(GNURADIO_CONFIG_INFO gnuradio-config-info
             HINTS ${Gnuradio_DIR}/../../../bin ${Gnuradio_DIR}/../../../../bin REQUIRED)
execute_process(COMMAND ${GNURADIO_CONFIG_INFO} --pybind
                OUTPUT_VARIABLE GNURADIO_PYBIND OUTPUT_STRIP_TRAILING_WHITESPACE)
if(NOT GNURADIO_PYBIND MATCHES "^([0-9]+)\\.([0-9]+)\\.[0-9]+")
    message(FATAL_ERROR "'gnuradio-config-info --pybind' names no version: '${GNURADIO_PYBIND}'")
endif()
set(OFDM_IM_PYBIND_DEFINITIONS
    GNURADIO_PYBIND_MAJOR=${CMAKE_MATCH_1} GNURADIO_PYBIND_MINOR=${CMAKE_MATCH_2})
# Any patch release will do: conda's GNU Radio brings a later one than it was built with.
set(series ${CMAKE_MATCH_1}.${CMAKE_MATCH_2})
set(PYBIND11_NOPYTHON ON)
# They are asked for one by one, as a package may ignore the upper end of a range.
set(named_by_user ${pybind11_DIR})
foreach(patch RANGE 20)
    find_package(pybind11 ${series}.${patch} EXACT CONFIG QUIET HINTS ${named_by_user})
    if(pybind11_FOUND)
        break()
    endif()
endforeach()
if(NOT pybind11_FOUND)
    message(FATAL_ERROR
        "GNU Radio was built with pybind11 ${GNURADIO_PYBIND}, and no ${series} was found. "
        "Install it (apt install pybind11-dev, or conda install pybind11=${series}), or set "
        "-Dpybind11_DIR to its CMake folder.")
endif()

# pybind11 shares classes only between modules that give one name for their compiler and
# its ABI. That is stricter than it need be, and conda sets the name by hand. So ours is
# whatever GNU Radio's own module has. -I gets past the isolation of pip's builds.
foreach(flag -B -I)
    execute_process(COMMAND ${PYTHON_EXECUTABLE} ${flag} -c "import gnuradio; print(*gnuradio.__path__, sep=';')"
                    OUTPUT_VARIABLE folders OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    find_file(GNURADIO_RUNTIME_MODULE gr/gr_python${OFDM_IM_EXTENSION_SUFFIX}
              PATHS ${folders} NO_DEFAULT_PATH)
endforeach()
if(GNURADIO_RUNTIME_MODULE)
    file(STRINGS ${GNURADIO_RUNTIME_MODULE} internals REGEX "__pybind11_internals_v[0-9]" LIMIT_COUNT 1)
    if(internals MATCHES "__pybind11_internals_v[0-9]+([A-Za-z0-9_]*)__")
        list(APPEND OFDM_IM_PYBIND_DEFINITIONS PYBIND11_COMPILER_TYPE="${CMAKE_MATCH_1}"
             PYBIND11_STDLIB="" PYBIND11_BUILD_ABI="")
    endif()
endif()
