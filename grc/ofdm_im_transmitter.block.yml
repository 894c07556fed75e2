id: ofdm_im_transmitter
label: OFDM-IM Transmitter
category: '[OFDM-IM]'
flags: [python]

parameters:
- id: frame_format
  label: Frame Format
  dtype: raw
  default: ofdm_im.frame_format(ofdm_im.scheme(48, 24))
- id: amplitude
  label: Amplitude (RMS)
  dtype: real
  default: 0.2
- id: length_tag_key
  label: Length Tag Key
  dtype: string
  default: packet_len
- id: pad_front
  label: Zeros Before
  dtype: int
  default: 0
  hide: part
- id: pad_back
  label: Zeros After
  dtype: int
  default: 0
  hide: part
- id: pad_multiple
  label: Pad to Multiple
  dtype: int
  default: 1
  hide: part

inputs:
- id: pdus
  domain: message

outputs:
- dtype: complex

asserts:
- ${ frame_format.fft_len > 0 }
- ${ 0 < amplitude <= 1 }
- ${ pad_front >= 0 and pad_back >= 0 and pad_multiple >= 1 }

templates:
  imports: from gnuradio import ofdm_im
  make: ofdm_im.transmitter(${frame_format}, ${amplitude}, ${length_tag_key}, ${pad_front}, ${pad_back}, ${pad_multiple})

documentation: |-
  Turns each PDU into one burst that a radio can send.

  Input: PDUs of 1 to 4091 bytes. Others are logged and dropped. A tx_time in the metadata becomes a tx_time tag.
  Output: bursts, with no samples between them. I and Q stay within 1.

  Frame Format: the ID of an OFDM-IM Frame Format block.
  Length Tag Key: enter the same key in the radio's sink.
  Zeros Before, Zeros After: give a radio time to switch on and off.
  Pad to Multiple: for radios that send only full buffers, such as HackRF and Pluto.

file_format: 1
