# GNU Radio, and all that it takes to build this module for it.
name: ofdm
channels: [conda-forge]
dependencies:
  - gnuradio=3.10.12
  # The solver would pick a build of Qwt for Qt 6, and GNU Radio's Qt sinks would abort.
  - qwt=6.3.0=h7c222af_0
  - c-compiler
  - cxx-compiler
  - cmake
  - ninja
  - pkg-config
  - pybind11
  - libhwy
  - gmp
  - isa-l
  - libboost-devel
  - pip
  - tqdm
