# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way protocol of docs/link-protocol.md, as a state machine.

It imports no GNU Radio, and every call is handed the time. Start at `station`.
"""
