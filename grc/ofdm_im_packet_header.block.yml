id: ofdm_im_packet_header
label: OFDM-IM Packet Header
category: '[OFDM-IM]/Stock Chain'
flags: [show_id, python]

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
- id: length_tag_key
  label: Length Tag Key
  dtype: string
  default: packet_len
- id: frame_length_tag_key
  label: Frame Length Tag Key
  dtype: string
  default: frame_len
  hide: part
- id: number_tag_key
  label: Number Tag Key
  dtype: string
  default: packet_num
  hide: part
- id: scramble
  label: Scramble
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part

value: ${ ofdm_im._companion.value(ofdm_im.packet_header, locals(), globals()) }

asserts:
- ${ ofdm_im._companion.check('Scheme takes the ID of a Scheme block', ofdm_im._companion.is_a(scheme, ofdm_im.scheme)) }

templates:
  imports: from gnuradio import ofdm_im
  var_make: self.${id} = ${id} = ofdm_im.packet_header(${scheme}, ${length_tag_key}, ${frame_length_tag_key}, ${number_tag_key}, ${scramble})

documentation: |-
  A header object for the Packet Header Generator and Packet Header Parser blocks: enter ID.base() there.

  It is the stock OFDM header, one BPSK symbol, but it works out a frame's length from the scheme's bits, and tells the OFDM-IM Demapper where a packet ends. Packets have 1 to 4095 bytes.

  Scramble: both ends need the same. The OFDM Transmitter and Receiver blocks call it Scramble Bits, and default to No.

  Its settings are fixed once the flowgraph runs.

file_format: 1
