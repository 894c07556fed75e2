id: ofdm_im_receiver
label: OFDM-IM Receiver
category: '[OFDM-IM]'
flags: [python, cpp]

parameters:
- id: running
  label: Warning
  dtype: enum
  options: [note]
  option_labels: ['It ignores sliders']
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
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: 0
  hide: part
- id: also
  label: Also Read
  dtype: raw
  default: None
  hide: ${ 'part' if also is None else 'none' }
- id: effort
  label: Effort
  dtype: real
  default: 1
  hide: ${ 'part' if effort == 1 else 'none' }
- id: threads
  label: Threads
  dtype: int
  default: 1
  hide: ${ 'part' if threads == 1 else 'none' }
- id: rx_antennas
  label: RX Antennas
  dtype: int
  default: 1
  hide: ${ 'part' if rx_antennas == 1 else 'none' }

inputs:
- dtype: complex
  multiplicity: ${ min(rx_antennas, 4) }

outputs:
- label: carriers
  dtype: complex
  optional: true
- id: pdus
  domain: message
  optional: true
- id: frames
  domain: message
  optional: true

asserts:
- ${ ofdm_im._companion.check('Format takes the ID of a Frame Format or Adaptive Format block, not of a Scheme', ofdm_im._companion.is_a(frame_format, ofdm_im.frame_format, ofdm_im.adaptive_format)) }
- ${ samp_rate >= 0 }
- ${ effort >= 0 }
- ${ 1 <= threads <= 16 }
- ${ ofdm_im._companion.check('Also Read takes the ID of an Adaptive Format block', also is None or ofdm_im._companion.is_a(also, ofdm_im.adaptive_format)) }
- ${ 1 <= rx_antennas <= 4 }
- ${ ofdm_im._companion.check('Too few RX Antennas for this Format', ofdm_im._companion.can_read(frame_format, rx_antennas)) }

templates:
  imports: from gnuradio import ofdm_im
  make: ofdm_im.receiver(${frame_format}, ${samp_rate}, ${also}, ${effort}, ${threads}, ${rx_antennas})

cpp_templates:
  includes: ['#include <gnuradio/ofdm_im/receiver.h>']
  packages: [gnuradio-ofdm_im]
  link: ['gnuradio::gnuradio-ofdm_im']
  declarations: ofdm_im::receiver::sptr ${id};
  make: |-
    <%! from gnuradio.ofdm_im._companion import cpp %>\
    this->${id} = ofdm_im::receiver::make(${cpp.fields(frame_format)}, \
    ${cpp.settings("receiver_settings", also, effort, threads, rx_antennas)}, ${cpp.fields(samp_rate)});

documentation: |-
  Finds OFDM-IM frames and gives each intact payload as a PDU.

  Input: samples at any level, with any carrier frequency offset (CFO) that leaves the signal inside the band.
  Carriers (optional): the equalised data carriers of all streams, for a constellation plot. The first of each frame has the tag frame, on which a plot can trigger.
  PDUs: with number, position, snr_db, dip_db, fade_db, cfo_carriers and channel in the metadata, and cfo_hz and rx_time when the source's tags allow. A frame that names its rate adds rate.
  Frames (optional): a dictionary for each frame that was found, with its result (intact, bad CRC, bad header or cut off), position, number, bytes, rate, snr_db and cfo_carriers.

  Format: the ID of a Frame Format or Adaptive Format block. Until you enter an ID, the block uses a built-in (48,24) BPSK format, and ignores any Scheme block in the flowgraph.
  Sample Rate: needed only for cfo_hz and rx_time, if the source sends no rx_rate tag.
  Also Read: None, or an Adaptive Format to read beside a Frame Format that has the same carriers.
  Effort: scales the work that the receiver may spend on retrying frames that fail. At 1, the worst signals are read at about an eighth of the best speed. For a recording, float("inf") lifts the limit.
  Threads: more threads are faster, and give the same packets in the same order.
  RX Antennas: 1 to 4, with an input for each. They must share a clock and an oscillator, as the channels of one radio do. Antennas beyond those that the Format needs add range.

  A Function Probe can read packets, frames_seen, header_failures, crc_failures, retries_skipped and snr_db.

  Its settings are fixed once the flowgraph runs.

file_format: 1
