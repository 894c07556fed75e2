# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists and draws the frames in a recording."""
