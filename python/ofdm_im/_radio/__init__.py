# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends samples to UHD and SoapySDR devices, and takes samples from them."""
