id: ofdm_im_mapper_bc
label: OFDM-IM Mapper
category: '[OFDM-IM]'
flags: [python, cpp]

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
- id: packed
  label: Bytes
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [Packed, Unpacked]
- id: length_tag_key
  label: Length Tag Key
  dtype: string
  default: ''
  hide: ${ 'none' if length_tag_key else 'part' }
- id: endianness
  label: Bit Order
  dtype: enum
  options: [gr.GR_LSB_FIRST, gr.GR_MSB_FIRST]
  option_labels: [LSB first, MSB first]
  hide: ${ 'part' if packed else 'all' }

inputs:
- dtype: byte

outputs:
- dtype: complex

asserts:
- ${ ofdm_im._companion.check('Scheme takes the ID of a Scheme block', ofdm_im._companion.is_a(scheme, ofdm_im.scheme)) }

templates:
  imports: from gnuradio import ofdm_im
  make: ofdm_im.mapper_bc(${scheme}, ${packed}, ${length_tag_key}, ${endianness})

cpp_templates:
  includes: ['#include <gnuradio/ofdm_im/mapper_bc.h>']
  packages: [gnuradio-ofdm_im]
  link: ['gnuradio::gnuradio-ofdm_im']
  declarations: ofdm_im::mapper_bc::sptr ${id};
  make: |-
    <%! from gnuradio.ofdm_im._companion import cpp %>\
    this->${id} = ofdm_im::mapper_bc::make(${cpp.fields(scheme, packed, length_tag_key)}, ${endianness.replace(".", "::")});

documentation: |-
  Maps bits to the carriers of OFDM-IM symbols. It takes the place of Repack Bits and Chunks to Symbols.

  Input: bytes, which hold eight bits each if packed, and otherwise one.
  Output: a stream of carriers, as the OFDM Carrier Allocator takes.

  Scheme: the ID of a scheme block.
  Length Tag Key: empty for a continuous stream. Otherwise each packet is padded to whole symbols.

  Its settings are fixed once the flowgraph runs.

file_format: 1
