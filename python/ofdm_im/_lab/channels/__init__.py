# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels that the lab sends through."""
