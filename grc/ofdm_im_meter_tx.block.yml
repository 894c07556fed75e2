id: ofdm_im_meter_tx
label: OFDM-IM Meter Transmitter
category: '[OFDM-IM]'
flags: [python]

parameters:
- id: running
  label: Warning
  dtype: enum
  options: [note]
  option_labels: ['It ignores sliders']
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_slider_warning() }
- id: format
  label: Format
  dtype: raw
  default: ofdm_im.frame_format(ofdm_im.scheme(48, 24))
- id: built_in
  label: Built-in (48,24)
  dtype: enum
  options: [note]
  option_labels: [ignores your blocks]
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_built_in_notice('format') }
- id: sends_to
  label: Sends to
  dtype: enum
  options: [other, usrp, soapy, pluto, audio]
  option_labels: [Simulation or file, USRP, SoapySDR, PlutoSDR, Sound card]
- id: other_sink
  label: Warning
  dtype: enum
  options: [note]
  option_labels: [Set "Sends to"]
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_sink_warning() }
- id: packet_bytes
  label: Packet Bytes
  dtype: int
  default: 200
- id: levels_db
  label: Levels (dB)
  dtype: raw
  default: '[0]'
- id: rounds
  label: Rounds (0 never ends)
  dtype: int
  default: 0
- id: amplitude
  label: Amplitude (RMS)
  dtype: real
  default: 0.2
- id: length_tag_key
  label: Length Tag Key
  dtype: string
  default: packet_len
  hide: ${ 'all' if sends_to != 'other' else 'part' }
- id: pad_front
  label: Zeros Before
  dtype: int
  default: 0
  hide: ${ 'all' if sends_to != 'other' else 'part' }
- id: pad_back
  label: Zeros After
  dtype: int
  default: 0
  hide: ${ 'all' if sends_to != 'other' else 'part' }
- id: rolloff
  label: Rolloff (samples)
  dtype: int
  default: 0
  hide: ${ 'none' if rolloff else 'part' }
- id: pad_end
  label: Zeros at the End
  dtype: int
  default: 0
  hide: ${ 'all' if sends_to != 'other' else 'none' if pad_end else 'part' }

outputs:
- dtype: complex

asserts:
- ${ ofdm_im._companion.check('Format takes the ID of a Frame Format or Adaptive Format block, not of a Scheme', ofdm_im._companion.is_a(format, ofdm_im.frame_format, ofdm_im.adaptive_format)) }
- ${ 1 <= packet_bytes <= 4091 }
- ${ ofdm_im._companion.can_measure(format, levels_db) }
- ${ rounds >= 0 }
- ${ 0 < amplitude <= 1 }
- ${ pad_front >= 0 and pad_back >= 0 and pad_end >= 0 }
- ${ rolloff == 0 or 0 < rolloff <= format.cp_len }
- ${ ofdm_im._companion.sink_agrees() }

templates:
  imports: from gnuradio import ofdm_im
  make: |-
    ofdm_im.meter_tx(${format}, ${packet_bytes}, ${levels_db}, ${rounds} or None, ${amplitude}, ${sinks.fields(length_tag_key, pad_front, pad_back)}, ${rolloff}, ${sinks.fields(pad_end)})\
    <%! from gnuradio.ofdm_im._companion import sinks %>

documentation: |-
  Sends test frames for an OFDM-IM Meter Receiver, which knows their bits and counts the errors.

  Output: bursts, made only as fast as the radio takes them. In a simulation, put a Throttle behind it.

  Format: the ID of a Frame Format or Adaptive Format block. To compare schemes, list their Frame Formats as the Rates of an Adaptive Format. They then take turns, with the same power on their data carriers.
  Sends to: as in the OFDM-IM File Transmitter.
  Levels: in dB over the Amplitude, such as range(-20, 1, 2). They take turns too, so one run gives a curve for each scheme.
  Rounds: a round is one frame of each scheme at each level.
  Format, Packet Bytes and Levels must be the same at both ends.

  Its settings are fixed once the flowgraph runs.

file_format: 1
