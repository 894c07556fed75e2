# SPDX-License-Identifier: GPL-3.0-or-later
"""Measurements: error rates by simulation, and the paper's run-time analysis."""
