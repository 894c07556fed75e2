id: ofdm_im_transceiver
label: OFDM-IM Transceiver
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
  default: ofdm_im.adaptive_format(moving_pilots=True)
- id: built_in
  label: Built-in ladder
  dtype: enum
  options: [note]
  option_labels: [ignores your blocks]
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_built_in_notice('format') }
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: 1e6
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
- id: half_duplex
  label: Half Duplex
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: key
  label: Key
  dtype: string
  default: ''
  hide: part
- id: max_delay_s
  label: Longest Delay (s)
  dtype: real
  default: 1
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
  default: 16
  hide: ${ 'all' if sends_to != 'other' else 'part' }
- id: pad_back
  label: Zeros After
  dtype: int
  default: 64
  hide: ${ 'all' if sends_to != 'other' else 'part' }
- id: pad_idle
  label: Zeros When Idle
  dtype: int
  default: 0
  hide: ${ 'all' if sends_to != 'other' else 'none' if pad_idle else 'part' }
- id: rolloff
  label: Rolloff (samples)
  dtype: int
  default: 0
  hide: ${ 'none' if rolloff else 'part' }
- id: effort
  label: Effort
  dtype: raw
  default: None
  hide: ${ 'part' if effort is None else 'none' }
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
- id: send
  domain: message
  optional: true

outputs:
- dtype: complex
  multiplicity: ${ ofdm_im._companion.tx_antennas(format) }
- id: received
  domain: message
  optional: true
- id: status
  domain: message
  optional: true
- id: frames
  domain: message
  optional: true

asserts:
- ${ ofdm_im._companion.check('Format takes the ID of a Frame Format or Adaptive Format block, not of a Scheme', ofdm_im._companion.is_a(format, ofdm_im.frame_format, ofdm_im.adaptive_format)) }
- ${ samp_rate >= 1 }
- ${ max_delay_s > 0 }
- ${ peak or 0 < amplitude <= 1 }
- ${ 0 <= peak <= 1 }
- ${ pad_front >= 0 and pad_back >= 0 and pad_idle >= 0 }
- ${ rolloff == 0 or 0 < rolloff <= format.cp_len }
- ${ effort is None or effort >= 0 }
- ${ 1 <= threads <= 16 }
- ${ 1 <= rx_antennas <= 4 }
- ${ ofdm_im._companion.check('Too few RX Antennas for this Format', ofdm_im._companion.can_read(format, rx_antennas)) }
- ${ ofdm_im._companion.sink_agrees() }

templates:
  imports: from gnuradio import ofdm_im
  make: |-
    ofdm_im.transceiver(${format}, ${samp_rate}, ${key}, ${half_duplex}, ${max_delay_s}, ${amplitude}, ${sinks.fields(length_tag_key, pad_front, pad_back, pad_idle)}, ${rolloff}, ${peak} or None, ${rx_antennas}, ${effort}, ${threads})\
    <%! from gnuradio.ofdm_im._companion import sinks %>

documentation: |-
  One end of a two-way link, between a radio's source and its sink. The other end is another Transceiver, or ofdm-im link. It acknowledges, retries, and chooses the rate.

  Input: samples from the radio.
  Send: PDUs of up to 9,000 bytes. Each arrives once and in order, or is counted as dropped.
  Output: bursts. The block paces them by the clock, so a simulation needs no Throttle.
  Received: the other end's PDUs.
  Status: about once a second, a dictionary with the state, rates, SNR at both ends, goodput, retries and queue.
  Frames: as on the OFDM-IM Receiver.

  Format: both ends need the same. The built-in one is the standard ladder with moving pilots, which ofdm-im link uses too.
  Sample Rate: the radio's.
  Sends to: choose the radio, and the block sets the length tag and the zeros that it needs. In a USRP Sink, set the TSB tag name to packet_len. In any other sink, leave the length tag empty. For a HackRF as the sender, choose Simulation or file, clear the Length Tag Key, and give 131072 Zeros When Idle.
  Half Duplex: both ends share one frequency, and take turns.
  Key: a secret that both ends share. Frames are then authenticated and cannot be replayed, but they are not encrypted. It is saved in the flowgraph as plain text.
  Longest Delay: how long a datagram is tried. With float('inf') none is given up.
  Effort: as in the OFDM-IM Receiver. None chooses it by the Sample Rate: a slow radio gets more, as it leaves time to spare.
  The other settings are those of the OFDM-IM Transmitter and Receiver.

  A Function Probe can read connected, rate, delivered and dropped.

  Its settings are fixed once the flowgraph runs.

file_format: 1
