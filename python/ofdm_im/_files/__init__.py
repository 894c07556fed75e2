# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as packets, with repair packets, and back."""
