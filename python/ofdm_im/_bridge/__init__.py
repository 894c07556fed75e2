# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins a station of the two-way link to a radio, and to programs on the computer."""
