id: ofdm_im_receiver
label: OFDM-IM Receiver
category: '[OFDM-IM]'
flags: [python]

parameters:
- id: frame_format
  label: Frame Format
  dtype: raw
  default: ofdm_im.frame_format(ofdm_im.scheme(48, 24))
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: 0
  hide: part

inputs:
- dtype: complex

outputs:
- label: carriers
  dtype: complex
  optional: true
- id: pdus
  domain: message
  optional: true

asserts:
- ${ frame_format.fft_len > 0 }
- ${ samp_rate >= 0 }

templates:
  imports: from gnuradio import ofdm_im
  make: ofdm_im.receiver(${frame_format}, ${samp_rate})

documentation: |-
  Finds OFDM-IM frames and gives each intact payload as a PDU.

  Input: samples at any level, with a carrier offset of up to 6 carriers.
  Carriers (optional): the equalised data carriers, for a constellation plot.
  PDUs: with number, position, snr_db, cfo_carriers and channel in the metadata, and cfo_hz and rx_time when the source's tags allow.

  Frame Format: the ID of an OFDM-IM Frame Format block.
  Sample Rate: needed only for cfo_hz and rx_time, if the source sends no rx_rate tag.

  A Function Probe can read packets, frames_seen, header_failures and crc_failures.

file_format: 1
