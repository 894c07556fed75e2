id: ofdm_im_equalizer
label: OFDM-IM Equalizer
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
- id: fft_len
  label: FFT Length
  dtype: int
  default: 64
- id: occupied_carriers
  label: Occupied Carriers
  dtype: raw
  default: ofdm_im.frame_format(ofdm_im.scheme(48)).occupied_carriers
  hide: part
- id: pilot_carriers
  label: Pilot Carriers
  dtype: raw
  default: ((-21, -7, 7, 21),)
  hide: part
- id: pilot_symbols
  label: Pilot Symbols
  dtype: raw
  default: ofdm_im.frame_format(ofdm_im.scheme(48)).pilot_symbols
  options: [ofdm_im.frame_format(ofdm_im.scheme(48)).pilot_symbols]
  option_labels: [Those of the OFDM Transmitter]
- id: symbols_skipped
  label: Header Symbols
  dtype: int
  default: 1
  hide: part
- id: soft
  label: Output
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Decisions, Equalised]

value: ${ ofdm_im._companion.value(ofdm_im.equalizer, locals(), globals()) }

asserts:
- ${ ofdm_im._companion.check('Scheme takes the ID of a Scheme block', ofdm_im._companion.is_a(scheme, ofdm_im.scheme)) }

templates:
  imports: from gnuradio import ofdm_im
  var_make: self.${id} = ${id} = ofdm_im.equalizer(${scheme}, ${fft_len}, ${occupied_carriers}, ${pilot_carriers}, ${pilot_symbols}, ${symbols_skipped}, ${soft})

documentation: |-
  An equaliser object for the payload's OFDM Frame Equalizer block: enter ID.base() there. The stock equalisers destroy empty carriers.

  Carriers and pilots: as in the OFDM Carrier Allocator, where several sets are used in turn. All sets of data carriers must have one size. The default pilots are those of the OFDM Transmitter block. GNU Radio's examples have others, in their variable pilot_symbols.
  Output: with Decisions, it detects each symbol itself, and weights each carrier by its gain. With Equalised, it gives y / h for a constellation plot, which causes more errors in fading.

  Each Frame Equalizer block needs an OFDM-IM Equalizer of its own.

  Its settings are fixed once the flowgraph runs.

file_format: 1
