id: ofdm_im_spatial_demapper_cb
label: OFDM-IM Spatial Demapper
category: '[OFDM-IM]/Spatial Modulation'
flags: [python]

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
  default: ofdm_im.spatial_scheme(4)
- id: built_in
  label: Built-in (4,1)
  dtype: enum
  options: [note]
  option_labels: [ignores your blocks]
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_built_in_notice('scheme') }
- id: rx_antennas
  label: Receive Antennas
  dtype: int
  default: 1
- id: packed
  label: Bytes
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [Packed, Unpacked]
- id: length_tag_key
  label: Length Tag Key
  dtype: string
  default: ''
  hide: ${ 'none' if length_tag_key else 'part' }
- id: endianness
  label: Bit Order
  dtype: enum
  options: [gr.GR_LSB_FIRST, gr.GR_MSB_FIRST]
  option_labels: [LSB first, MSB first]
  hide: ${ 'part' if packed else 'all' }

inputs:
- label: in
  dtype: complex
  multiplicity: ${ rx_antennas }
- label: channel
  dtype: complex
  vlen: ${ rx_antennas * getattr(scheme, 'antennas', 1) }

outputs:
- dtype: byte

asserts:
- ${ ofdm_im._companion.check('Scheme takes the ID of a Spatial Scheme block', ofdm_im._companion.is_a(scheme, ofdm_im.spatial_scheme)) }
- ${ rx_antennas >= 1 }

templates:
  imports: from gnuradio import ofdm_im
  make: ofdm_im.spatial_demapper_cb(${scheme}, ${rx_antennas}, ${packed}, ${length_tag_key}, ${endianness})

documentation: |-
  Finds which antennas were on, and what they sent.

  Inputs: a stream for each receive antenna.
  Channel: a vector of gains for each use, with a row for each receive antenna and a column for each transmit antenna, row after row. For a fixed channel, use a Vector Source that repeats.
  Output: bytes, which hold eight bits each if packed, and otherwise one.

  Scheme: the ID of a Spatial Scheme block.
  Length Tag Key: empty for a continuous stream. Otherwise each packet comes out with its original length.

  Its settings are fixed once the flowgraph runs.

file_format: 1
