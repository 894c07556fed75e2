id: ofdm_im_transmitter
label: OFDM-IM Transmitter
category: '[OFDM-IM]'
flags: [python, cpp]

parameters:
- id: running
  label: Warning
  dtype: enum
  options: [note]
  option_labels: ['Only Rate follows a slider']
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_slider_warning() }
- id: frame_format
  label: Format
  dtype: raw
  default: ofdm_im.frame_format(ofdm_im.scheme(48, 24))
- id: built_in
  label: Built-in (48,24)
  dtype: enum
  options: [note]
  option_labels: [ignores your blocks]
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_built_in_notice('frame_format') }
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
  hide: ${ 'all' if sends_to != 'other' else 'none' }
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
- id: max_queue_bytes
  label: Max Queue (bytes)
  dtype: int
  default: 2 ** 30
  hide: part
- id: rate
  label: Rate
  dtype: int
  default: 0
  hide: ${ 'none' if isinstance(frame_format, ofdm_im.adaptive_format) else 'part' }
- id: pad_idle
  label: Zeros When Idle
  dtype: int
  default: 0
  hide: ${ 'all' if sends_to != 'other' else 'none' if pad_idle else 'part' }

inputs:
- id: pdus
  domain: message
- id: command
  domain: message
  optional: true

outputs:
- dtype: complex
  multiplicity: ${ ofdm_im._companion.tx_antennas(frame_format) }

asserts:
- ${ ofdm_im._companion.check('Format takes the ID of a Frame Format or Adaptive Format block, not of a Scheme', ofdm_im._companion.is_a(frame_format, ofdm_im.frame_format, ofdm_im.adaptive_format)) }
- ${ peak or 0 < amplitude <= 1 }
- ${ 0 <= peak <= 1 }
- ${ pad_front >= 0 and pad_back >= 0 and pad_idle >= 0 and pad_multiple >= 1 }
- ${ rolloff == 0 or 0 < rolloff <= frame_format.cp_len }
- ${ max_queue_bytes >= 8192 }
- ${ ofdm_im._companion.check('Rate counts from 0 through the rates of an Adaptive Format', ofdm_im._companion.has_rate(frame_format, rate)) }
- ${ ofdm_im._companion.sink_agrees() }

templates:
  imports: from gnuradio import ofdm_im
  make: |-
    ofdm_im.transmitter(${frame_format}, ${amplitude}, ${sinks.fields(length_tag_key, pad_front, pad_back, pad_multiple)}, ${rolloff}, ${max_queue_bytes}, ${rate}, ${peak} or None, pad_idle=${sinks.fields(pad_idle)})\
    <%! from gnuradio.ofdm_im._companion import sinks %>
  callbacks:
  - set_rate(${rate})

cpp_templates:
  includes: ['#include <gnuradio/ofdm_im/transmitter.h>']
  packages: [gnuradio-ofdm_im]
  link: ['gnuradio::gnuradio-ofdm_im']
  declarations: ofdm_im::transmitter::sptr ${id};
  make: |-
    <%! from gnuradio.ofdm_im._companion import cpp %>\
    this->${id} = ofdm_im::transmitter::make(\
    ${cpp.fields(frame_format)}, \
    ${cpp.settings("burst_settings", amplitude, rolloff, peak, rate, length_tag_key, pad_front, pad_back, pad_multiple, pad_idle)}, \
    ${cpp.fields(max_queue_bytes)});
  callbacks:
  - set_rate(${rate})

documentation: |-
  Turns each PDU into one burst that a radio can send.

  Input: PDUs of 1 to 4091 bytes. Others are logged and dropped. A tx_time in the metadata becomes a tx_time tag.
  Command (optional): sets the Rate. It takes the pair (rate . n), as a QT GUI Message Edit Box gives it, or a dictionary with that key.
  Output: bursts, with no samples between them. I and Q stay within 1. There is one output for each antenna of the Format. Amplitude is the total of all outputs, and Peak applies to each.

  Format: the ID of a Frame Format or Adaptive Format block. Until you enter an ID, the block uses a built-in (48,24) BPSK format, and ignores any Scheme block in the flowgraph.
  Sends to: choose the radio, and the block sets the length tag and the zero padding that this radio needs. Without them, the radio loses the last packets. In a USRP Sink, set the TSB tag name to packet_len. In any other sink, leave the length tag empty. With Simulation or file, you set the fields for the tag and the zeros yourself.
  Peak: in place of Amplitude, the highest level that the radio may get, such as 0.9. Bursts are clipped to lower their peak-to-average power ratio (PAPR), which gains 2 to 6 dB of range.
  Length Tag Key: the tag on a burst's first sample, with its length. Of the radios, only a USRP takes it.
  Zeros Before, Zeros After: give a radio time to switch on and off.
  Pad to Multiple: zeros make each burst a multiple of this length.
  Zeros When Idle: they follow a burst when no PDU waits, for radios that send only full buffers.
  Rolloff: fades each symbol into the next, for a cleaner spectrum. That many samples of the cyclic prefix no longer protect against multipath.
  Max Queue: PDUs that come faster than they are sent wait in memory up to this size. Further ones are dropped.
  Rate: with an Adaptive Format, the modulation and code for PDUs that have no rate in their metadata.

  A Function Probe can read packets and dropped.

  Only Rate can change while the flowgraph runs.

file_format: 1
