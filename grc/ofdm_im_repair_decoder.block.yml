id: ofdm_im_repair_decoder
label: OFDM-IM Repair Decoder
category: '[OFDM-IM]'
flags: [python]

parameters:
- id: running
  label: Warning
  dtype: enum
  options: [note]
  option_labels: ['It ignores sliders']
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_slider_warning() }

inputs:
- id: in
  domain: message

outputs:
- id: out
  domain: message

templates:
  imports: from gnuradio import ofdm_im
  make: ofdm_im.repair_decoder()

documentation: |-
  Gives the datagrams of an OFDM-IM Repair Encoder, once and in order, and recovers lost ones from the repair packets.

  In: the encoder's packets, as from an OFDM-IM Receiver. It may join at any time, and the sender may restart.
  Out: the datagrams. It holds them back only while an earlier one is missing, and for at most the encoder's Longest Delay.

  A Function Probe can read mended and lost.

  It has no settings.

file_format: 1
