# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB sources CONFIGURE_DEPENDS bindings/*.cc)
add_library(_native MODULE ${sources})
target_link_libraries(_native PRIVATE gnuradio-ofdm_im ofdm_im_private pybind11::headers)
target_include_directories(_native SYSTEM PRIVATE ${PYTHON_INCLUDE_DIRS})
target_compile_definitions(_native PRIVATE
    OFDM_IM_VERSION="${PROJECT_VERSION}" ${OFDM_IM_PYBIND_DEFINITIONS})
# The bindings do no work of their own, and this halves the time to compile them.
target_compile_options(_native PRIVATE -O1)

# The extension finds the library by a relative path, so no ldconfig is needed.
set(package_dir ${OFDM_IM_PYTHON_DIR}/gnuradio/ofdm_im)
get_filename_component(from ${package_dir} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
get_filename_component(to ${OFDM_IM_LIBRARY_DIR} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH package_to_library ${from} ${to})
if(APPLE)
    set(here @loader_path)
    # Python's own functions come from the program that loads the extension.
    target_link_options(_native PRIVATE LINKER:-undefined,dynamic_lookup)
else()
    set(here $ORIGIN)
endif()
set_target_properties(_native PROPERTIES
    PREFIX "" SUFFIX ${OFDM_IM_EXTENSION_SUFFIX}
    INSTALL_RPATH "${here}/${package_to_library}" INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS _native LIBRARY DESTINATION ${package_dir})
install(DIRECTORY ./ DESTINATION ${package_dir}
        FILES_MATCHING PATTERN *.py PATTERN *.pyi PATTERN py.typed
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)

if(NOT SKBUILD)
    file(RELATIVE_PATH bin_to_site
         ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_PREFIX}/${OFDM_IM_PYTHON_DIR})
    configure_file(${PROJECT_SOURCE_DIR}/cmake/ofdm-im.in ofdm-im @ONLY)
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/ofdm-im DESTINATION ${CMAKE_INSTALL_BINDIR})
endif()

if(NOT SKBUILD AND NOT CMAKE_CROSSCOMPILING AND NOT OFDM_IM_SANITIZE)
    set(page ${CMAKE_CURRENT_BINARY_DIR}/ofdm-im.1)
    install(CODE "set(page [[${page}]])
                  set(python [[${PYTHON_EXECUTABLE}]])
                  set(site [[${OFDM_IM_PYTHON_DIR}]])
                  set(libraries [[${OFDM_IM_LIBRARY_DIR}]])")
    install(SCRIPT ${PROJECT_SOURCE_DIR}/cmake/ManPage.cmake)
    install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()
