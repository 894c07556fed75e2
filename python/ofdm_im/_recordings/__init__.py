# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of complex samples, raw or SigMF, read and written as streams."""
