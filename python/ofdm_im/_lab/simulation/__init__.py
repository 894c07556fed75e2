# SPDX-License-Identifier: GPL-3.0-or-later
"""What the lab computes: error rates, theory, information, peaks and run times."""
