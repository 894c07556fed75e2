# SPDX-License-Identifier: GPL-3.0-or-later
# The tests need the module as it is installed, so the first installs it under this folder.
set(OFDM_IM_TEST_PYTHON ${PYTHON_EXECUTABLE} CACHE FILEPATH
    "The Python that runs the tests, which may be a venv's")
set(stage ${CMAKE_CURRENT_BINARY_DIR}/stage)

# With a component named, it leaves alone the manifest that "uninstall" reads.
add_test(NAME stage COMMAND ${CMAKE_COMMAND} --install ${PROJECT_BINARY_DIR}
                            --prefix ${stage} --component Unspecified)
set_tests_properties(stage PROPERTIES FIXTURES_SETUP staged)
# This puts the staged module before one that is installed beside GNU Radio.
file(WRITE ${stage}/${OFDM_IM_PYTHON_DIR}/gnuradio/__init__.py
     "__path__ = __import__('pkgutil').extend_path(__path__, __name__)\n")

function(python_test name)
    add_test(NAME ${name} COMMAND ${OFDM_IM_TEST_PYTHON} -B ${ARGN}
             WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(${name} PROPERTIES
        FIXTURES_REQUIRED staged SKIP_RETURN_CODE 77 TIMEOUT 1800
        ENVIRONMENT PYTHONPATH=${stage}/${OFDM_IM_PYTHON_DIR})
endfunction()

python_test(qa_loopback examples/qa_loopback.py)
# The tests in product/ need the checkout's own tools, so only ./run test has them.
foreach(folder index modem coding frame blocks lab meter mac repair commands golden)
    python_test(${folder} tests/ctest_folder.py ${folder})
endforeach()

# ctest shows a test's own words only when it fails. This says why some were skipped.
file(WRITE ${PROJECT_BINARY_DIR}/CTestCustom.cmake
     "set(CTEST_CUSTOM_POST_TEST [[\"${OFDM_IM_TEST_PYTHON}\" -B \"${CMAKE_CURRENT_SOURCE_DIR}/ctest_folder.py\"]])\n")
