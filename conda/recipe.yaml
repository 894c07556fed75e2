# rattler-build build --recipe conda/recipe.yaml
package:
  name: gnuradio-ofdm_im
  version: 1.3.0

source:
  path: ..

build:
  number: 0
  script:
    - cmake -S . -B build/conda -G Ninja ${CMAKE_ARGS} -DCMAKE_INSTALL_PREFIX="$PREFIX"
      -DCMAKE_INSTALL_LIBDIR=lib -DPYTHON_EXECUTABLE="$PYTHON"
    - cmake --build build/conda --parallel "$CPU_COUNT"
    - cmake --install build/conda

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - cmake
    - ninja
    - pkg-config
  host:
    - gmp
    - gnuradio-core 3.10.12.*
    # So that the build of GNU Radio that the package needs is one that has a Companion.
    - gnuradio-grc
    - isa-l
    - libboost-devel
    - libhwy
    - numpy
    - pybind11
    - python
  run:
    - ${{ pin_compatible('gnuradio-core', exact=True) }}
    - matplotlib-base
    - numpy
    - python
    - scipy
    - tqdm

tests:
  - requirements:
      run:
        - gnuradio-grc
    script:
      - ofdm-im loopback
      - python "$PREFIX/share/gnuradio/examples/ofdm_im/qa_loopback.py"
      - grcc -o . "$PREFIX/share/gnuradio/examples/ofdm_im/soft_decoding.grc"

about:
  summary: OFDM with index modulation for GNU Radio
  license: GPL-3.0-or-later
  license_file: LICENSE
