id: ofdm_im_ofdm_tx
label: OFDM-IM Drop-in Transmitter
category: '[OFDM-IM]/Stock Chain'
flags: [python]

# The IDs after scheme, but for peak, are those of digital_ofdm_tx.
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
  label: Length Tag Name
  dtype: string
  default: length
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
- id: rolloff
  label: Rolloff (samples)
  dtype: int
  default: 0
  hide: ${ 'none' if rolloff else 'part' }
- id: scramble_bits
  label: Scramble Bits
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: peak
  label: Peak (0 is off)
  dtype: real
  default: 0
- id: log
  label: Log Debug Info
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', Yes (not supported)]
  hide: part

inputs:
- dtype: byte
- id: command
  domain: message
  optional: true

outputs:
- dtype: complex

asserts:
- ${ peak >= 0 }
- ${ ofdm_im._companion.check('Scheme takes the ID of a Scheme block', ofdm_im._companion.is_a(scheme, ofdm_im.scheme)) }
- ${ ofdm_im._companion.check('Set Header Modulation to BPSK at both ends', header_mod == '"BPSK"') }
- ${ ofdm_im._companion.check('The Scheme has another constellation. Choose it there, and set Payload Modulation to As in the scheme', ofdm_im._companion.has_modulation(scheme, payload_mod.bps)) }
- ${ 64 <= fft_len <= 4096 and fft_len % 32 == 0 }
- ${ 0 <= cp_len <= fft_len // 2 }
- ${ 0 <= rolloff <= cp_len }

templates:
  imports: from gnuradio import ofdm_im
  make: |-
    ofdm_im.ofdm_tx(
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
        rolloff=${rolloff},
        debug_log=${log},
        scramble_bits=${scramble_bits},
        peak=${peak} or None)

documentation: |-
  Takes the place of GNU Radio's OFDM Transmitter block, with its ports and settings, and some more.

  Input: packets of 1 to 4091 bytes, each with its length tag.
  Command (optional): as on the OFDM-IM Transmitter. The stock frames have only rate 0.
  Output: bursts at the stock block's level, where a carrier has the amplitude 1. Scale them before a radio.

  Scheme: the ID of a scheme block, with as many carriers as are occupied. It sets the payload's constellation. With k = n, the frames are the stock block's own.
  Carriers, pilots and sync words: () takes the stock block's default. A frame needs 32 data carriers or more, and both sync words. Several sets of carriers are used in turn, and those of data must have one size.
  Scramble Bits: both ends need the same. Yes is safer, as constant data can look like a preamble.
  Peak: clips the bursts for the greatest range, and gives them this highest level. With 0.9 they need no scaling.

  For channel coding, PDUs or measurements, use the OFDM-IM Transmitter.

  Its settings are fixed once the flowgraph runs.

file_format: 1
