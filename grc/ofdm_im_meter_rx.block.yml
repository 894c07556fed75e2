id: ofdm_im_meter_rx
label: OFDM-IM Meter Receiver
category: '[OFDM-IM]'
flags: [python]

parameters:
- id: running
  label: Warning
  dtype: enum
  options: [note]
  option_labels: ['Only Swept Value follows a slider']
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
- id: packet_bytes
  label: Packet Bytes
  dtype: int
  default: 200
- id: levels_db
  label: Levels (dB)
  dtype: raw
  default: '[0]'
- id: swept
  label: Swept Value
  dtype: raw
  default: None
  hide: ${ 'part' if swept is None else 'none' }
- id: path
  label: Result File
  dtype: file_save
  default: measured.csv
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: 0
  hide: ${ 'none' if samp_rate else 'part' }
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
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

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
- ${ 1 <= packet_bytes <= 4091 }
- ${ ofdm_im._companion.can_measure(format, levels_db) }
- ${ ofdm_im._companion.check('The Result File must end in .csv or .json', path.lower().endswith(('.csv', '.json'))) }
- ${ samp_rate >= 0 }
- ${ effort >= 0 }
- ${ 1 <= threads <= 16 }
- ${ 1 <= rx_antennas <= 4 }

templates:
  imports: from gnuradio import ofdm_im
  make: |-
    <% has_window = path._param.parent_flowgraph.get_option('generate_options').endswith('qt_gui') %>\
    ofdm_im.meter_rx(${format}, ${packet_bytes}, ${levels_db}, ${None if has_window else path}, ${samp_rate}, ${rx_antennas}, ${effort}, ${threads})
    self.${id}.set_swept(${swept})
    % if has_window:
    self._${id}_win = self.${id}.qwidget(${path})
    ${gui_hint() % 'self._{}_win'.format(id)}
    % endif
  callbacks:
  - set_swept(${swept})

documentation: |-
  Counts the errors in the frames of an OFDM-IM Meter Transmitter, and the frames that never came.

  In a QT GUI flowgraph it shows each scheme's constellation and which carriers are on, with the BER, packet loss, goodput and SNR of the last seconds. Its button writes the Result File. Without a window, it writes that when the flowgraph stops. ofdm-im plot draws the file.

  Input: samples at any level, with any carrier frequency offset (CFO) that leaves the signal inside the band. It may start late.
  Carriers, Frames (optional): as on the OFDM-IM Receiver.

  Format, Packet Bytes, Levels: the same as the transmitter's.
  Swept Value: the ID of a slider, such as a gain or an SNR. Each of its values gets points of its own, so the file has a curve.
  Sample Rate: for the goodput in bit/s.
  Effort, Threads, RX Antennas: as in the OFDM-IM Receiver. Effort is for headers alone, since every payload is read once.

  The console says when too many headers fail to trust the BER, when the receiver clips, and when the two ends' settings differ.

  Only Swept Value can change while the flowgraph runs.

file_format: 1
