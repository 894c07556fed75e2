# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates on the air: known frames, and what became of them."""
