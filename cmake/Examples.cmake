# SPDX-License-Identifier: GPL-3.0-or-later
# Installs the examples. They use two stock blocks that a later GNU Radio deprecates, and
# whose successors 3.10.5 lacks. The installed ones get the successors that there are.
set(deprecated blocks_throttle digital_additive_scrambler_bb)
set(successors blocks_throttle2 digital_additive_scrambler_xx)

set(destination ${OFDM_IM_DATA_DIR}/gnuradio/examples/ofdm_im)
install(DIRECTORY examples/ DESTINATION ${destination}
        PATTERN __pycache__ EXCLUDE PATTERN *.grc EXCLUDE)

get_filename_component(stock ${GNURADIO_CONFIG_INFO}/../../share/gnuradio/grc/blocks ABSOLUTE)
file(GLOB flowgraphs CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} examples/*.grc)
foreach(flowgraph ${flowgraphs})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${flowgraph})
    file(READ ${flowgraph} text)
    foreach(old new IN ZIP_LISTS deprecated successors)
        if(EXISTS ${stock}/${new}.block.yml)
            string(REPLACE "  id: ${old}\n" "  id: ${new}\n" text "${text}")
        endif()
    endforeach()
    file(WRITE ${PROJECT_BINARY_DIR}/${flowgraph} "${text}")
    install(FILES ${PROJECT_BINARY_DIR}/${flowgraph} DESTINATION ${destination})
endforeach()
