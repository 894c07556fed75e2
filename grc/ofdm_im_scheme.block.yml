id: ofdm_im_scheme
label: OFDM-IM Scheme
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
  default: 48
- id: k
  label: Active (k)
  dtype: int
  default: 24
- id: constellation
  label: Constellation
  dtype: raw
  default: '"bpsk"'
  options: ['"none"', '"bpsk"', '"qpsk"', '"8psk"', '"16psk"', '"16qam"', '"64qam"', '"256qam"']
  option_labels: [One point, BPSK, QPSK, 8-PSK, 16-PSK, 16-QAM, 64-QAM, 256-QAM]
- id: subblocks
  label: Subblocks
  dtype: int
  default: 1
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
- id: boost
  label: Boost
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: iq
  label: I and Q Apart
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if iq else 'part' }
- id: spread
  label: Spread
  dtype: raw
  default: None
  options: ['None', '"hadamard"', '"rotated"', '"dft"']
  option_labels: ['No', Hadamard, Rotated Hadamard, DFT]
  hide: ${ 'part' if spread is None else 'none' }
- id: value  # Companion's C++ generator asks every variable for one
  dtype: int
  default: 0
  hide: all

value: ${ ofdm_im._companion.value(ofdm_im.scheme, locals(), globals()) }

templates:
  imports: from gnuradio import ofdm_im
  var_make: self.${id} = ${id} = ofdm_im.scheme(${n}, ${k}, ${constellation}, ${subblocks}, ${interleave}, ${selector}, ${boost}, ${iq}, ${spread})

cpp_templates:
  includes: ['#include <gnuradio/ofdm_im/scheme.h>']
  packages: [gnuradio-ofdm_im]
  link: ['gnuradio::gnuradio-ofdm_im']
  var_make: <%! from gnuradio.ofdm_im._companion import cpp %>${cpp.variable(id)}

documentation: |-
  OFDM with index modulation: k of the n carriers (subcarriers) in each subblock are on, and their choice carries bits too. Give this block's ID to the other OFDM-IM blocks.

  Carriers (n), Active (k): of one subblock. k = n is plain OFDM.
  Constellation: a name, a Constellation Object's ID or a list of points. It is scaled to unit energy. With One point, only the pattern carries bits.
  Subblocks: in a symbol, which has n * subblocks carriers. The default frame needs 48.
  Interleave: spread each subblock over the band, against fading.
  Selector: how index bits become carriers. Linear is the paper's mapping, and Arithmetic is faster for thousands of carriers. A table such as [[0,1],[1,2],[2,3],[0,3]] or [0 1; 1 2; 2 3; 0 3] works too.
  Boost: raise the active carriers by sqrt(n/k), for the mean power of plain OFDM.
  I and Q Apart: each axis chooses its own k of n, which doubles the index bits. It needs BPSK or a square QAM.
  Spread: mixes each subblock over its n carriers, against fading. The Hadamard kinds need n to be a power of two. A unitary n x n matrix works too.

  One large subblock carries the most bits, and suits packets with a CRC. Small subblocks suit channel coding.

  Its settings are fixed once the flowgraph runs.

file_format: 1
