# SPDX-License-Identifier: GPL-3.0-or-later
"""Why no packet came, and which flags would read the samples."""
