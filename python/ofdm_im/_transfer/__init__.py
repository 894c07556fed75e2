# SPDX-License-Identifier: GPL-3.0-or-later
"""Moves a file over the packet link."""
