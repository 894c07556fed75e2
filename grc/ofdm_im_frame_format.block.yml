id: ofdm_im_frame_format
label: OFDM-IM Frame Format
category: '[OFDM-IM]'
flags: [show_id, python, cpp]

parameters:
- id: running
  label: Warning
  dtype: enum
  options: [note]
  option_labels: ['It ignores sliders']
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_slider_warning() }
- id: scheme
  label: Scheme
  dtype: raw
  default: ofdm_im.scheme(48, 24)
- id: built_in
  label: Built-in (48,24)
  dtype: enum
  options: [note]
  option_labels: [ignores your blocks]
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_built_in_notice('scheme') }
- id: fft_len
  label: FFT Length
  dtype: int
  default: 64
- id: cp_len
  label: Prefix Length
  dtype: int
  default: 16
- id: fec
  label: Coding
  dtype: raw
  default: '"none"'
  options: ['"none"', '"conv"', '"ldpc-1/2"', '"ldpc-2/3"', '"ldpc-3/4"', '"ldpc-5/6"']
  option_labels: ['None', Convolutional 1/2, LDPC 1/2, LDPC 2/3, LDPC 3/4, LDPC 5/6]
- id: shaped_bits
  label: Shaped Bits
  dtype: raw
  default: None
  hide: ${ 'part' if shaped_bits is None else 'none' }
- id: tx_antennas
  label: TX Antennas
  dtype: int
  default: 1
  hide: ${ 'part' if tx_antennas == 1 else 'none' }
- id: moving_pilots
  label: Moving Pilots
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if moving_pilots else 'part' }
- id: occupied_carriers
  label: Occupied Carriers
  dtype: raw
  default: None
  hide: part
- id: pilot_carriers
  label: Pilot Carriers
  dtype: raw
  default: None
  hide: part
- id: pilot_symbols
  label: Pilot Symbols
  dtype: raw
  default: None
  hide: part
- id: sync_word1
  label: Sync Word 1
  dtype: raw
  default: None
  hide: part
- id: sync_word2
  label: Sync Word 2
  dtype: raw
  default: None
  hide: part
- id: scramble
  label: Scramble
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'part' if scramble else 'none' }
- id: value  # Companion's C++ generator asks every variable for one
  dtype: int
  default: 0
  hide: all

value: ${ ofdm_im._companion.value(ofdm_im.frame_format, locals(), globals()) }

templates:
  imports: from gnuradio import ofdm_im
  var_make: self.${id} = ${id} = ofdm_im.frame_format(${scheme}, ${fft_len}, ${cp_len}, ${occupied_carriers}, ${pilot_carriers}, ${pilot_symbols}, ${sync_word1}, ${sync_word2}, ${fec}, ${scramble}, ${shaped_bits}, ${tx_antennas}, ${moving_pilots})

cpp_templates:
  includes: ['#include <gnuradio/ofdm_im/frame_format.h>']
  packages: [gnuradio-ofdm_im]
  link: ['gnuradio::gnuradio-ofdm_im']
  var_make: <%! from gnuradio.ofdm_im._companion import cpp %>${cpp.variable(id)}

documentation: |-
  The frame around an OFDM-IM payload. Give this block's ID to the Transmitter and the Receiver. Both ends need the same settings.

  Scheme: the ID of a scheme with as many carriers as are occupied. By default that is three quarters of the FFT length: 48 for 64. It may also be a Spatial Scheme with 2 or 4 antennas, whose index bits then choose the antenna on each carrier.
  Coding: the K = 7 convolutional code, or the stronger LDPC codes of IEEE 802.11n. Both decode soft values.
  Shaped Bits: None, or the data bits per carrier, such as 4, for shaped amplitudes. It needs LDPC, and a scheme with k = n and 16-, 64- or 256-QAM.
  TX Antennas: with 2, each sends its own stream of the scheme, at the same total power, and the Receiver needs 2 or more. For a Spatial Scheme, leave it at 1. Several antennas need Scramble, and take no Shaped Bits.
  Moving Pilots: the pilots visit every carrier in turn, so that the Receiver can follow a channel that moves. It costs no rate. It needs one TX antenna, and None for the carriers.
  Carriers, pilots and sync words: None takes the default, which for 64 carriers is that of GNU Radio's OFDM Transmitter. Several sets of carriers are used in turn, as in the OFDM Carrier Allocator.
  Scramble: No reads and writes the frames of the stock OFDM blocks at their defaults.

  The stock OFDM blocks can take their settings from it: ID.occupied_carriers, ID.pilot_carriers, ID.pilot_symbols, ID.sync_word1 and ID.sync_word2.

  Its settings are fixed once the flowgraph runs.

file_format: 1
