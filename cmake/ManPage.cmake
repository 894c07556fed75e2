# SPDX-License-Identifier: GPL-3.0-or-later
# A step of the install. Makes the manual page, with the module that has just been installed.
get_filename_component(site "${site}" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
get_filename_component(libraries "${libraries}" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
execute_process(
    COMMAND ${CMAKE_COMMAND} -E env "PYTHONPATH=$ENV{DESTDIR}${site}:$ENV{PYTHONPATH}"
            "LD_LIBRARY_PATH=$ENV{DESTDIR}${libraries}:$ENV{LD_LIBRARY_PATH}"
            ${python} -B ${CMAKE_CURRENT_LIST_DIR}/man_page.py
    OUTPUT_VARIABLE roff RESULT_VARIABLE failed)
if(failed)
    message(FATAL_ERROR "The installed module does not import, so it has no manual page")
endif()
file(WRITE "${page}" "${roff}")
