id: ofdm_im_spatial_scheme
label: OFDM-IM Spatial Scheme
category: '[OFDM-IM]/Spatial Modulation'
flags: [show_id, python, cpp]

parameters:
- id: running
  label: Warning
  dtype: enum
  options: [note]
  option_labels: ['It ignores sliders']
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_slider_warning() }
- id: antennas
  label: Antennas
  dtype: int
  default: 4
- id: active
  label: Active
  dtype: int
  default: 1
- id: constellation
  label: Constellation
  dtype: raw
  default: '"qpsk"'
  options: ['"none"', '"bpsk"', '"qpsk"', '"8psk"', '"16qam"', '"64qam"']
  option_labels: [One point, BPSK, QPSK, 8-PSK, 16-QAM, 64-QAM]
- id: selector
  label: Selector
  dtype: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.table_or_raw('selector') }
  default: '"linear"'
  options: ['"linear"', '"arithmetic"', '"combinadic"', '"pascal"', '"equiprobable"', '"hamming"']
  option_labels: [Linear, Arithmetic, Combinadic, Pascal, Equiprobable, Hamming]
  hide: part
- id: value  # Companion's C++ generator asks every variable for one
  dtype: int
  default: 0
  hide: all

value: ${ ofdm_im._companion.value(ofdm_im.spatial_scheme, locals(), globals()) }

templates:
  imports: from gnuradio import ofdm_im
  var_make: self.${id} = ${id} = ofdm_im.spatial_scheme(${antennas}, ${active}, ${constellation}, ${selector})

cpp_templates:
  includes: ['#include <gnuradio/ofdm_im/spatial_scheme.h>']
  packages: [gnuradio-ofdm_im]
  link: ['gnuradio::gnuradio-ofdm_im']
  var_make: <%! from gnuradio.ofdm_im._companion import cpp %>${cpp.variable(id)}

documentation: |-
  Spatial modulation: the bits choose which transmit antennas are on, and what they send. Give this block's ID to the Spatial Mapper and Demappers, or with 2 or 4 antennas to a Frame Format.

  Antennas, Active: of the transmitter. Together they send the energy 1 in each use of the channel.
  Constellation, Selector: as in OFDM-IM Scheme. One point gives space shift keying.

  Its settings are fixed once the flowgraph runs.

file_format: 1
