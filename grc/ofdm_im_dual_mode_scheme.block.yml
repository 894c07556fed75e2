id: ofdm_im_dual_mode_scheme
label: OFDM-IM Dual-Mode Scheme
category: '[OFDM-IM]'
flags: [show_id, python, cpp]

parameters:
- id: running
  label: Warning
  dtype: enum
  options: [note]
  option_labels: ['It ignores sliders']
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_slider_warning() }
- id: n
  label: Carriers (n)
  dtype: int
  default: 4
- id: k
  label: In First Mode (k)
  dtype: int
  default: 2
- id: constellation
  label: Constellation
  dtype: raw
  default: '"qpsk"'
  options: ['"bpsk"', '"qpsk"', '"8psk"', '"16qam"']
  option_labels: [BPSK, QPSK, 8-PSK, 16-QAM]
- id: subblocks
  label: Subblocks
  dtype: int
  default: 12
- id: interleave
  label: Interleave
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: selector
  label: Selector
  dtype: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.table_or_raw('selector') }
  default: '"linear"'
  options: ['"linear"', '"arithmetic"', '"combinadic"', '"pascal"', '"equiprobable"', '"hamming"']
  option_labels: [Linear, Arithmetic, Combinadic, Pascal, Equiprobable, Hamming]
  hide: part
- id: modes
  label: Own Modes
  dtype: raw
  default: None
  hide: part
- id: value  # Companion's C++ generator asks every variable for one
  dtype: int
  default: 0
  hide: all

value: ${ ofdm_im._companion.value(ofdm_im.dual_mode_scheme, locals(), globals()) }

templates:
  imports: from gnuradio import ofdm_im
  var_make: self.${id} = ${id} = ofdm_im.dual_mode_scheme(${n}, ${k}, ${constellation}, ${subblocks}, ${interleave}, ${selector}, ${modes})

cpp_templates:
  includes: ['#include <gnuradio/ofdm_im/scheme.h>']
  packages: [gnuradio-ofdm_im]
  link: ['gnuradio::gnuradio-ofdm_im']
  var_make: <%! from gnuradio.ofdm_im._companion import cpp %>${cpp.variable(id)}

documentation: |-
  Dual-mode OFDM-IM (Mao et al., 2017): k carriers of a subblock use one constellation, and the other n - k a second. It works wherever an OFDM-IM Scheme does.

  Constellation: picks the default pair of modes.
  Own Modes: two lists of points that share none, in place of that pair.
  The other parameters are those of OFDM-IM Scheme.

  Its settings are fixed once the flowgraph runs.

file_format: 1
