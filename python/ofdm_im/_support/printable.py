# SPDX-License-Identifier: GPL-3.0-or-later
"""The class of our figures. Only `figures` imports it, as matplotlib may be absent."""

import io
import re
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.text import Text

#: No font has these, and XML forbids most of them.
_UNPRINTABLE = re.compile("[\0-\t\v-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class PrintableFigure(Figure):
    def savefig(self, *arguments: Any, **options: Any) -> None:
        """Embeds TrueType fonts. Publishers refuse Type 3, which is the default."""
        for text in self.findobj(Text):
            text.set_text(_UNPRINTABLE.sub("\ufffd", text.get_text()))
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """A notebook shows this, whether or not pyplot is in use."""
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()
