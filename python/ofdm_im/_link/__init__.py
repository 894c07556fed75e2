# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's settings, its place in a radio's band, and its samples both ways."""
