id: ofdm_im_adaptive_format
label: OFDM-IM Adaptive Format
category: '[OFDM-IM]'
flags: [show_id, python, cpp]

parameters:
- id: running
  label: Warning
  dtype: enum
  options: [note]
  option_labels: ['It ignores sliders']
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_slider_warning() }
- id: rates
  label: Rates
  dtype: raw
  default: None
  options: ['None']
  option_labels: [Standard ladder]
- id: fft_len
  label: FFT Length
  dtype: int
  default: 64
- id: cp_len
  label: Prefix Length
  dtype: int
  default: 16
- id: moving_pilots
  label: Moving Pilots
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if moving_pilots else 'part' }
- id: value  # Companion's C++ generator asks every variable for one
  dtype: int
  default: 0
  hide: all

value: ${ ofdm_im._companion.value(ofdm_im.adaptive_format, locals(), globals()) }

templates:
  imports: from gnuradio import ofdm_im
  var_make: self.${id} = ${id} = ofdm_im.adaptive_format(${rates}, ${fft_len}, ${cp_len}, ${moving_pilots})

cpp_templates:
  includes: ['#include <gnuradio/ofdm_im/adaptive_format.h>']
  packages: [gnuradio-ofdm_im]
  link: ['gnuradio::gnuradio-ofdm_im']
  var_make: <%! from gnuradio.ofdm_im._companion import cpp %>${cpp.variable(id)}

documentation: |-
  Adaptive modulation and coding: each frame names its rate in its header. Give this block's ID to the Transmitter and the Receiver. The Transmitter picks a rate for each packet, and the Receiver reads any of them.

  Rates: the standard ladder runs from 0.5 to 6 coded bits per carrier, and ends with the uncoded (48,24) BPSK. For your own, list the IDs of Frame Format blocks that share their carriers and have one antenna, such as [slow, fast]. Both ends need the same list.
  Moving Pilots: for a channel that moves, as in the Frame Format. Both ends need the same. With rates of your own, the setting in their Frame Formats applies.

  ID.rates[n] is the frame format of rate n.

  Its settings are fixed once the flowgraph runs. Put a slider on the Rate of the Transmitter.

file_format: 1
