id: ofdm_im_equalizer
label: OFDM-IM Equalizer
category: '[OFDM-IM]/Stock Chain'
flags: [show_id, python]

parameters:
- id: scheme
  label: Scheme
  dtype: raw
  default: ofdm_im.scheme(48, 24)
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
  hide: part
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

value: ${ ofdm_im.equalizer(scheme, fft_len, occupied_carriers, pilot_carriers, pilot_symbols, symbols_skipped, soft) }

asserts:
- ${ len(occupied_carriers) == 1 and len(occupied_carriers[0]) == scheme.carriers }
- ${ symbols_skipped >= 0 }

templates:
  imports: from gnuradio import ofdm_im
  var_make: self.${id} = ${id} = ofdm_im.equalizer(${scheme}, ${fft_len}, ${occupied_carriers}, ${pilot_carriers}, ${pilot_symbols}, ${symbols_skipped}, ${soft})

documentation: |-
  An equaliser object for the payload's OFDM Frame Equalizer block: enter ID.base() there. The stock equalisers destroy empty carriers.

  Carriers and pilots: as in the OFDM Carrier Allocator, with one set of data carriers and one of pilot carriers.
  Output: Decisions are made with each carrier weighted by its gain. Equalised is y / h, for a constellation plot, and costs errors in fading.

  Each Frame Equalizer block needs its own.

file_format: 1
