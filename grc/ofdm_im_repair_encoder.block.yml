id: ofdm_im_repair_encoder
label: OFDM-IM Repair Encoder
category: '[OFDM-IM]'
flags: [python]

parameters:
- id: running
  label: Warning
  dtype: enum
  options: [note]
  option_labels: ['It ignores sliders']
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_slider_warning() }
- id: repair
  label: Repair
  dtype: real
  default: 0.25
- id: max_delay_s
  label: Longest Delay (s)
  dtype: real
  default: 0.1

inputs:
- id: in
  domain: message

outputs:
- id: out
  domain: message

asserts:
- ${ 0 <= repair <= 4 }
- ${ 0.001 <= max_delay_s <= 60 }

templates:
  imports: from gnuradio import ofdm_im
  make: ofdm_im.repair_encoder(${repair}, ${max_delay_s})

documentation: |-
  Protects datagrams that go one way, such as live video, against lost packets. Put it before an OFDM-IM Transmitter, and a Repair Decoder behind the Receiver.

  In: PDUs of up to 65,535 bytes, as from a Socket PDU block. Their metadata is not sent.
  Out: each datagram at once, and then repair packets, also when the source pauses.

  Repair: the share of packets that it adds. Each replaces any one lost packet of its block, so 0.25 makes up for a loss of about 10%. The link must have room for them.
  Longest Delay: the decoder holds no datagram back for longer. A longer delay survives longer runs of lost packets.

  Its settings are fixed once the flowgraph runs.

file_format: 1
