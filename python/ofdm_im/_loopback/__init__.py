# SPDX-License-Identifier: GPL-3.0-or-later
"""A link through a simulated channel, for the command loopback."""
