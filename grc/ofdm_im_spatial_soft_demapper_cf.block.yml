id: ofdm_im_spatial_soft_demapper_cf
label: OFDM-IM Spatial Soft Demapper
category: '[OFDM-IM]/Spatial Modulation'
flags: [python]

parameters:
- id: running
  label: Warning
  dtype: enum
  options: [note]
  option_labels: ['Only Noise Variance follows a slider']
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
- id: noise_var
  label: Noise Variance
  dtype: real
  default: 0.1
- id: rx_antennas
  label: Receive Antennas
  dtype: int
  default: 1
- id: length_tag_key
  label: Length Tag Key
  dtype: string
  default: ''
  hide: ${ 'none' if length_tag_key else 'part' }

inputs:
- label: in
  dtype: complex
  multiplicity: ${ rx_antennas }
- label: channel
  dtype: complex
  vlen: ${ rx_antennas * getattr(scheme, 'antennas', 1) }

outputs:
- dtype: float

asserts:
- ${ ofdm_im._companion.check('Scheme takes the ID of a Spatial Scheme block', ofdm_im._companion.is_a(scheme, ofdm_im.spatial_scheme)) }
- ${ noise_var > 0 }
- ${ rx_antennas >= 1 }

templates:
  imports: from gnuradio import ofdm_im
  make: ofdm_im.spatial_soft_demapper_cf(${scheme}, ${noise_var}, ${rx_antennas}, ${length_tag_key})
  callbacks:
  - set_noise_var(${noise_var})

documentation: |-
  Gives a soft value (LLR) for each bit of spatial modulation: ln P(1)/P(0), so positive means 1.

  Inputs: a stream for each receive antenna.
  Channel: a vector of gains for each use, with a row for each receive antenna and a column for each transmit antenna, row after row. For a fixed channel, use a Vector Source that repeats.
  Output: one float per bit.

  Scheme: the ID of a Spatial Scheme block.
  Noise Variance: of one complex sample, at each receive antenna.
  Length Tag Key: empty for a continuous stream.

  Only Noise Variance can change while the flowgraph runs.

file_format: 1
