id: ofdm_im_multi_mode_scheme
label: OFDM-IM Multi-Mode Scheme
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
- id: order
  label: Points a Mode
  dtype: int
  default: 2
- id: partition
  label: Partition
  dtype: raw
  default: '"psk"'
  options: ['"psk"', '"qam"']
  option_labels: [PSK, QAM]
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
- id: modes
  label: Own Modes
  dtype: raw
  default: None
  hide: part
- id: value  # Companion's C++ generator asks every variable for one
  dtype: int
  default: 0
  hide: all

value: ${ ofdm_im._companion.value(ofdm_im.multi_mode_scheme, locals(), globals()) }

templates:
  imports: from gnuradio import ofdm_im
  var_make: self.${id} = ${id} = ofdm_im.multi_mode_scheme(${n}, ${order}, ${partition}, ${subblocks}, ${interleave}, ${modes})

cpp_templates:
  includes: ['#include <gnuradio/ofdm_im/scheme.h>']
  packages: [gnuradio-ofdm_im]
  link: ['gnuradio::gnuradio-ofdm_im']
  var_make: <%! from gnuradio.ofdm_im._companion import cpp %>${cpp.variable(id)}

documentation: |-
  Multiple-mode OFDM-IM (Wen et al., 2017): the n carriers of a subblock take a permutation of n constellations, which carries floor(log2 n!) bits. It works wherever an OFDM-IM Scheme does.

  Carriers (n): 2 to 16. Soft bits and coding need 8 or less.
  Points a Mode, Partition: the default modes are cut from one PSK or QAM constellation.
  Own Modes: n lists of points, of one size, that share none.
  The other parameters are those of OFDM-IM Scheme.

  Its settings are fixed once the flowgraph runs.

file_format: 1
