id: ofdm_im_stream_rx
label: OFDM-IM Stream Receiver
category: '[OFDM-IM]'
flags: [python]

parameters:
- id: running
  label: While Running
  dtype: enum
  options: [note]
  option_labels: ['Fixed: a slider has no effect here']
  hide: part
- id: format
  label: Format
  dtype: raw
  default: ofdm_im.frame_format(ofdm_im.scheme(48, 24))
  options: ['ofdm_im.frame_format(ofdm_im.scheme(48, 24))']
  option_labels: ['Built-in (48,24): ignores your blocks']

inputs:
- dtype: complex

outputs:
- dtype: byte

asserts:
- ${ 'Format takes the ID of a Frame Format or Adaptive Format block, not of a Scheme' and ofdm_im._companion.is_a(format, ofdm_im.frame_format, ofdm_im.adaptive_format) }

templates:
  imports: from gnuradio import ofdm_im
  make: ofdm_im.stream_rx(${format})

documentation: |-
  Gives the bytes of an OFDM-IM Stream Transmitter, in order.

  Input: samples at any level, with any carrier offset that leaves the signal inside the band.
  Output: bytes. A lost packet leaves a hole, which is logged. The byte after it has the tag packets_lost, with their count.

  Format: the ID of a Frame Format or Adaptive Format block, alike at both ends. The built-in one is (48,24) BPSK, whatever Scheme blocks the flowgraph has.

  A Function Probe can read packets and lost.

file_format: 1
