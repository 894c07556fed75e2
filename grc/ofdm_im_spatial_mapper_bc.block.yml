id: ofdm_im_spatial_mapper_bc
label: OFDM-IM Spatial Mapper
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
- dtype: byte

outputs:
- dtype: complex
  multiplicity: ${ getattr(scheme, 'antennas', 1) }

asserts:
- ${ ofdm_im._companion.check('Scheme takes the ID of a Spatial Scheme block', ofdm_im._companion.is_a(scheme, ofdm_im.spatial_scheme)) }

templates:
  imports: from gnuradio import ofdm_im
  make: ofdm_im.spatial_mapper_bc(${scheme}, ${packed}, ${length_tag_key}, ${endianness})

documentation: |-
  Maps bits to the antennas of spatial modulation.

  Input: bytes, which hold eight bits each if packed, and otherwise one.
  Outputs: a stream for each transmit antenna. One that is off sends 0.

  Scheme: the ID of a Spatial Scheme block.
  Length Tag Key: empty for a continuous stream. Otherwise each packet is padded to whole uses.

  Its settings are fixed once the flowgraph runs.

file_format: 1
