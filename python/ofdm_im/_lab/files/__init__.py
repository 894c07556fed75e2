# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files, and users' tables of points."""
