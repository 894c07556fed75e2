id: ofdm_im_ofdm_rx
label: OFDM-IM Drop-in Receiver
category: '[OFDM-IM]/Stock Chain'
flags: [python]

# The IDs after scheme are those of digital_ofdm_rx.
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
- id: cp_len
  label: Cyclic Prefix Length
  dtype: int
  default: 16
- id: packet_len_key
  label: Packet Length Tag Key
  dtype: string
  default: '"length"'
- id: occupied_carriers
  label: Occupied Carriers
  dtype: raw
  default: ()
  hide: part
- id: pilot_carriers
  label: Pilot Carriers
  dtype: raw
  default: ()
  hide: part
- id: pilot_symbols
  label: Pilot Symbols
  dtype: raw
  default: ()
  hide: part
- id: sync_word1
  label: Sync Word 1
  dtype: raw
  default: ()
  hide: part
- id: sync_word2
  label: Sync Word 2
  dtype: raw
  default: ()
  hide: part
- id: header_mod
  label: Header Modulation
  dtype: enum
  options: ['"BPSK"', '"QPSK"']
  option_labels: [BPSK, QPSK (not supported)]
  hide: part
- id: payload_mod
  label: Payload Modulation
  dtype: enum
  options: ['"BPSK"', '"QPSK"', '"8-PSK"']
  option_labels: [As in the scheme, 'QPSK, as in the scheme', '8-PSK, as in the scheme']
  option_attributes:
    bps: ['1', '2', '3']
  hide: part
- id: scramble_bits
  label: Scramble Bits
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: log
  label: Log Debug Info
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', Yes (not supported)]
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
- dtype: byte
- label: carriers
  dtype: complex
  optional: true
- id: frames
  domain: message
  optional: true

asserts:
- ${ ofdm_im._companion.check('Scheme takes the ID of a Scheme block', ofdm_im._companion.is_a(scheme, ofdm_im.scheme)) }
- ${ ofdm_im._companion.check('Set Header Modulation to BPSK at both ends', header_mod == '"BPSK"') }
- ${ ofdm_im._companion.check('The Scheme has another constellation. Choose it there, and set Payload Modulation to As in the scheme', ofdm_im._companion.has_modulation(scheme, payload_mod.bps)) }
- ${ 64 <= fft_len <= 4096 and fft_len % 32 == 0 }
- ${ 0 <= cp_len <= fft_len // 2 }
- ${ effort >= 0 }
- ${ 1 <= threads <= 16 }
- ${ ofdm_im._companion.check('Also Read takes the ID of an Adaptive Format block', also is None or ofdm_im._companion.is_a(also, ofdm_im.adaptive_format)) }
- ${ 1 <= rx_antennas <= 4 }

templates:
  imports: from gnuradio import ofdm_im
  make: |-
    ofdm_im.ofdm_rx(
        ${scheme},
        fft_len=${fft_len},
        cp_len=${cp_len},
        packet_length_tag_key=${packet_len_key},
    % for name, given in dict(occupied_carriers=occupied_carriers, pilot_carriers=pilot_carriers, pilot_symbols=pilot_symbols, sync_word1=sync_word1, sync_word2=sync_word2).items():
    % if str(given) and (given() is None or len(given())):
        ${name}=${given},
    % endif
    % endfor
        bps_payload=${payload_mod.bps},
        debug_log=${log},
        scramble_bits=${scramble_bits},
        also=${also}, effort=${effort}, threads=${threads}, rx_antennas=${rx_antennas})

documentation: |-
  Takes the place of GNU Radio's OFDM Receiver block, with its ports and settings, and some more.

  Input: samples at any level. Frames may come back to back.
  Output: each intact packet, with its length tag and its packet_num.
  Carriers, Frames (optional): as on the OFDM-IM Receiver. Frames reports every frame, intact or not, with its SNR.

  Scheme: the ID of a scheme block, with as many carriers as are occupied. It sets the payload's constellation. With k = n, the frames are the stock block's own.
  Carriers, pilots and sync words: () takes the stock block's default. A frame needs 32 data carriers or more, and both sync words. Several sets of carriers are used in turn, and those of data must have one size.
  Scramble Bits: both ends need the same. Yes is safer, as constant data can look like a preamble.
  Also Read, Effort, Threads, RX Antennas: as in the OFDM-IM Receiver.

  A Function Probe can read the OFDM-IM Receiver's counters and snr_db. For channel coding or PDUs, use that block.

  Its settings are fixed once the flowgraph runs.

file_format: 1
