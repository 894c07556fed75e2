id: ofdm_im_soft_demapper_cf
label: OFDM-IM Soft Demapper
category: '[OFDM-IM]'
flags: [python, cpp]

parameters:
- id: running
  label: Warning
  dtype: enum
  options: [note]
  option_labels: ['Only Noise Variance follows a slider']
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_slider_warning() }
- id: scheme
  label: Scheme
  dtype: raw
  default: ofdm_im.scheme(4, 2, "qpsk", 12)
- id: built_in
  label: Built-in 12 x (4,2)
  dtype: enum
  options: [note]
  option_labels: [ignores your blocks]
  hide: ${ __import__('gnuradio.ofdm_im').ofdm_im._companion.show_built_in_notice('scheme') }
- id: noise_var
  label: Noise Variance
  dtype: real
  default: 0.1
- id: length_tag_key
  label: Length Tag Key
  dtype: string
  default: ''
  hide: ${ 'none' if length_tag_key else 'part' }

inputs:
- label: in
  dtype: complex
- label: channel
  dtype: complex
  optional: true

outputs:
- dtype: float

asserts:
- ${ ofdm_im._companion.check('Scheme takes the ID of a Scheme block', ofdm_im._companion.is_a(scheme, ofdm_im.scheme)) }
- ${ noise_var > 0 }

templates:
  imports: from gnuradio import ofdm_im
  make: ofdm_im.soft_demapper_cf(${scheme}, ${noise_var}, ${length_tag_key})
  callbacks:
  - set_noise_var(${noise_var})

cpp_templates:
  includes: ['#include <gnuradio/ofdm_im/soft_demapper_cf.h>']
  packages: [gnuradio-ofdm_im]
  link: ['gnuradio::gnuradio-ofdm_im']
  declarations: ofdm_im::soft_demapper_cf::sptr ${id};
  make: |-
    <%! from gnuradio.ofdm_im._companion import cpp %>\
    this->${id} = ofdm_im::soft_demapper_cf::make(${cpp.fields(scheme, noise_var, length_tag_key)});
  callbacks:
  - set_noise_var(${noise_var})

documentation: |-
  Gives a soft value (LLR) for each bit: ln P(1)/P(0), so positive means 1, as the FEC decoders expect.

  Input: a stream of carriers, at the mapper's level.
  Channel (optional): the gain of each carrier, if the input is not equalised.
  Output: one float per bit. The values are exact max-log ones up to 16 index bits per subblock.

  Scheme: the ID of a scheme block.
  Noise Variance: of one complex sample.
  Length Tag Key: empty for a continuous stream.

  Only Noise Variance can change while the flowgraph runs.

file_format: 1
