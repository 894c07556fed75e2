id: ofdm_im_file_rx
label: OFDM-IM File Receiver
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
- id: path
  label: File
  dtype: file_save
  default: received.bin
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
- id: frames
  domain: message
  optional: true

asserts:
- ${ ofdm_im._companion.check('Format takes the ID of a Frame Format or Adaptive Format block, not of a Scheme', ofdm_im._companion.is_a(format, ofdm_im.frame_format, ofdm_im.adaptive_format)) }
- ${ ofdm_im._companion.check('Name a File to write', len(path) > 0) }
- ${ effort >= 0 }
- ${ 1 <= threads <= 16 }
- ${ ofdm_im._companion.check('Also Read takes the ID of an Adaptive Format block', also is None or ofdm_im._companion.is_a(also, ofdm_im.adaptive_format)) }
- ${ 1 <= rx_antennas <= 4 }
- ${ ofdm_im._companion.check('Too few RX Antennas for this Format', ofdm_im._companion.can_read(format, rx_antennas)) }

templates:
  imports: from gnuradio import ofdm_im
  make: ofdm_im.file_rx(${format}, ${path}, ${rx_antennas}, also=${also}, effort=${effort}, threads=${threads})

documentation: |-
  Receives a file from an OFDM-IM File Transmitter or from ofdm-im tx.

  Input: samples at any level, with any carrier frequency offset (CFO) that leaves the signal inside the band.
  Carriers, Frames (optional): as on the OFDM-IM Receiver. Frames reports every frame, intact or not, with its SNR.

  Format: the ID of a Frame Format or Adaptive Format block. Both ends need the same. Until you enter an ID, the block uses a built-in (48,24) BPSK format, and ignores any Scheme block in the flowgraph.
  File: it is written as soon as all of it has come and matches its hash, and not otherwise.
  Also Read, Effort, Threads: as in the OFDM-IM Receiver.
  RX Antennas: 1 to 4, with an input for each. They must share a clock and an oscillator, as the channels of one radio do. Antennas beyond those that the Format needs add range.

  The console shows the progress, and when the flowgraph stops, what is missing.
  A Function Probe can read progress, intact, and the OFDM-IM Receiver's counters and snr_db.

  Its settings are fixed once the flowgraph runs.

file_format: 1
