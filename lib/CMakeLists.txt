# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-ofdm_im SHARED ${sources})
add_library(gnuradio::gnuradio-ofdm_im ALIAS gnuradio-ofdm_im)

# What code that includes the private headers needs: the library and its bindings.
add_library(ofdm_im_private INTERFACE)
target_include_directories(ofdm_im_private INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(ofdm_im_private
    INTERFACE gnuradio::gnuradio-fec gnuradio::gnuradio-fft Volk::volk hwy::hwy PkgConfig::GMP)

target_include_directories(gnuradio-ofdm_im PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(gnuradio-ofdm_im
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-digital
    PRIVATE $<BUILD_INTERFACE:ofdm_im_private> $<BUILD_INTERFACE:PkgConfig::ISAL>)
target_compile_features(gnuradio-ofdm_im PUBLIC cxx_std_17)
# Highway's other targets add time to the build, and no speed: SSE4 is within 6% of SSSE3,
# and the kernels use nothing of the later AVX-512s. They keep vectors in arrays, which SVE
# does not allow. Of the plain targets, Highway builds only the best.
set(targets "HWY_AVX3|HWY_AVX2|HWY_SSSE3|HWY_EMU128|HWY_SCALAR")
if(hwy_VERSION VERSION_GREATER_EQUAL 1.0.4)
    string(APPEND targets "|HWY_SSE2|HWY_NEON_WITHOUT_AES")
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
    string(APPEND targets "|HWY_NEON")
    # Here the only NEON target has this attribute. GCC leaves it off implicit
    # constructors, and then fails. No crypto instruction is emitted: a Pi 4 has none.
    target_compile_options(gnuradio-ofdm_im PRIVATE -march=armv8-a+crypto)
endif()

# The library alone, so that the compiler cache has the bindings from the ordinary build.
if(OFDM_IM_SANITIZE)
    set(sanitizers -fsanitize=${OFDM_IM_SANITIZE})
    target_compile_options(gnuradio-ofdm_im PRIVATE
        ${sanitizers} -fno-sanitize-recover=all -O1 -g1)
    target_link_options(gnuradio-ofdm_im PUBLIC ${sanitizers})
    file(STRINGS /proc/cpuinfo avx512 REGEX avx512f LIMIT_COUNT 1)
    if(NOT avx512)
        string(REPLACE "HWY_AVX3|" "" targets ${targets})
    endif()
endif()
target_compile_definitions(gnuradio-ofdm_im PRIVATE "HWY_DISABLED_TARGETS=(~(${targets}))")
# Complex products as four multiplications, and "omp simd" without an OpenMP runtime.
target_compile_options(gnuradio-ofdm_im PRIVATE
    $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range> -fno-math-errno -fno-trapping-math
    -fopenmp-simd)
# "omp simd" only permits vectors, but Clang warns of each loop that it leaves scalar.
target_compile_options(gnuradio-ofdm_im PRIVATE
    $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>)
if(APPLE) # for as_limbs()
    target_compile_options(gnuradio-ofdm_im PRIVATE -fno-strict-aliasing)
endif()

install(TARGETS gnuradio-ofdm_im EXPORT ofdm_im LIBRARY DESTINATION ${OFDM_IM_LIBRARY_DIR})
set_target_properties(gnuradio-ofdm_im PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

if(NOT SKBUILD)
    set_target_properties(gnuradio-ofdm_im PROPERTIES
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
    include(CMakePackageConfigHelpers)
    write_basic_package_version_file(gnuradio-ofdm_imConfigVersion.cmake
                                     COMPATIBILITY AnyNewerVersion)
    set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-ofdm_im)
    install(EXPORT ofdm_im FILE gnuradio-ofdm_imTargets.cmake NAMESPACE gnuradio::
            DESTINATION ${config_dir})
    install(FILES ${PROJECT_SOURCE_DIR}/cmake/gnuradio-ofdm_imConfig.cmake
                  ${CMAKE_CURRENT_BINARY_DIR}/gnuradio-ofdm_imConfigVersion.cmake
            DESTINATION ${config_dir})
    install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endif()
