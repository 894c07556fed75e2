# SPDX-License-Identifier: GPL-3.0-or-later
"""Loss protection for datagrams that go one way, as docs/repair-packets.md defines it.

Every call is handed the time.
"""
