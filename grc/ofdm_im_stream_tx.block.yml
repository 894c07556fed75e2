id: ofdm_im_stream_tx
label: OFDM-IM Stream Transmitter
category: '[OFDM-IM]'
flags: [python]

parameters:
- id: running
  label: Warning
  dtype: enum
  options: [note]
  option_labels: ['Only Rate follows a slider']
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
  default: 1000
- id: record_bytes
  label: Record Bytes
  dtype: int
  default: 1
  hide: ${ 'part' if record_bytes == 1 else 'none' }
- id: rate
  label: Rate
  dtype: int
  default: 0
  hide: ${ 'none' if isinstance(format, ofdm_im.adaptive_format) else 'part' }
- id: amplitude
  label: Amplitude (RMS)
  dtype: real
  default: 0.2
  hide: ${ 'all' if peak else 'none' }
- id: peak
  label: Peak (0 is off)
  dtype: real
  default: 0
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
- id: pad_multiple
  label: Pad to Multiple
  dtype: int
  default: 1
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
- id: pad_idle
  label: Zeros When Idle
  dtype: int
  default: 0
  hide: ${ 'all' if sends_to != 'other' else 'none' if pad_idle else 'part' }

inputs:
- dtype: byte
- id: command
  domain: message
  optional: true

outputs:
- dtype: complex
  multiplicity: ${ ofdm_im._companion.tx_antennas(format) }

asserts:
- ${ ofdm_im._companion.check('Format takes the ID of a Frame Format or Adaptive Format block, not of a Scheme', ofdm_im._companion.is_a(format, ofdm_im.frame_format, ofdm_im.adaptive_format)) }
- ${ 1 <= packet_bytes <= 4091 }
- ${ 1 <= record_bytes <= packet_bytes }
- ${ peak or 0 < amplitude <= 1 }
- ${ 0 <= peak <= 1 }
- ${ pad_front >= 0 and pad_back >= 0 and pad_end >= 0 and pad_idle >= 0 and pad_multiple >= 1 }
- ${ rolloff == 0 or 0 < rolloff <= format.cp_len }
- ${ ofdm_im._companion.check('Rate counts from 0 through the rates of an Adaptive Format', ofdm_im._companion.has_rate(format, rate)) }
- ${ ofdm_im._companion.sink_agrees() }

templates:
  imports: from gnuradio import ofdm_im
  make: |-
    ofdm_im.stream_tx(${format}, ${packet_bytes}, ${rate}, ${amplitude}, ${sinks.fields(length_tag_key, pad_front, pad_back, pad_multiple)}, ${rolloff}, ${sinks.fields(pad_end)}, ${peak} or None, ${record_bytes}, pad_idle=${sinks.fields(pad_idle)})\
    <%! from gnuradio.ofdm_im._companion import sinks %>
  callbacks:
  - set_rate(${rate})

documentation: |-
  Sends plain bytes to an OFDM-IM Stream Receiver, as from a file or a pipe. For live video, take a Socket PDU, the Repair Encoder and the Transmitter.

  Input: bytes, with no tags. They are taken only as fast as the radio sends them.
  Command (optional): sets the Rate. It takes the pair (rate . n), as a QT GUI Message Edit Box gives it, or a dictionary with that key.
  Output: bursts, with no samples between them. I and Q stay within 1. There is one output for each antenna of the Format. Amplitude is the total of all outputs, and Peak applies to each.

  Format: the ID of a Frame Format or Adaptive Format block. Both ends need the same. Until you enter an ID, the block uses a built-in (48,24) BPSK format, and ignores any Scheme block in the flowgraph.
  Sends to: choose the radio, and the block sets the length tag and the zero padding that this radio needs. Without them, the radio loses the last packets. In a USRP Sink, set the TSB tag name to packet_len. In any other sink, leave the length tag empty. With Simulation or file, you set the fields for the tag and the zeros yourself.
  Peak: in place of Amplitude, the highest level that the radio may get, such as 0.9. Bursts are clipped to lower their peak-to-average power ratio (PAPR), which gains 2 to 6 dB of range.
  Record Bytes: no packet splits a record of this size, so a lost packet leaves the later records in step. MPEG-TS has 188, and complex samples 8.
  Packet Bytes: a packet goes out shorter when the stream ends, or when its first byte has waited 0.1 s.
  Rate: with an Adaptive Format, the modulation and code of the packets.
  Zeros at the End: they follow the last burst, and push it out of a radio's queue.
  The other settings are those of the OFDM-IM Transmitter.

  A Function Probe can read packets.

  Only Rate can change while the flowgraph runs.

file_format: 1
