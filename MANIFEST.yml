title: gr-ofdm_im
version: 1.0.0
brief: OFDM with index modulation (OFDM-IM)
tags:
  - sdr
  - ofdm
  - index modulation
author:
  - The gr-ofdm_im contributors
copyright_owner:
  - The gr-ofdm_im contributors
license: GPL-3.0-or-later
gr_supported_version:
  - "3.10"
description: |-
  The linear-time OFDM-IM mapper of Queiroz, Vilela and Monteiro, exact up to 65,536
  carriers, with a maximum-likelihood demapper, soft bits, dual-mode and multiple-mode
  schemes, a packet link in GNU Radio's OFDM frame, and an error-rate lab.
file_format: 1
