# SPDX-License-Identifier: GPL-3.0-or-later
"""What the public classes are made of."""
