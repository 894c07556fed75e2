# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a table's text into cells: CSV, a printed table, or a MATLAB or Python literal."""

import functools
import re
import unicodedata
import warnings

from .meaning import Table

_GAPS = r"""\s,;|&"'`$\\\[\]{}()\u200b\ufeff"""
_CELL = re.compile(rf"[^{_GAPS}]+")
_NUMBER = re.compile(r"[+-]?\d{1,9}(\.\d*)?(e[+-]?0*\d)?", re.IGNORECASE)
_BITS = re.compile(r"(?:0b)?([01]+)")
# Excel's first line, comments but not errors such as #N/A, and rules between rows.
_SKIPPED = re.compile(
    r"(?m)^sep=.|(%|//|#(?!N/A|[A-Z/0]+[!?])).*|^[ |:+]*[-=]{3}[-=|:+ ]*$|\\hline"
)
_FIRST = re.compile(r"""(?mi)(?:#|%|//) *(?:counts? )?from ([01])[\s,;."]*?$""")
_ARROW = re.compile(r"->|=>|\u2192|:(?=[\s\[{(])")
# Such as "LUT = " and "t = np.array(", up to the literal's own bracket.
_HEAD = re.compile(
    r"\s*(?P<name>[^\W\d][^(\n]*?(=|<-)\s*)?([a-z][\w.]*\(\s*(?=[\[{(]))*(?=[\[{(])", re.I
)
_TAIL = re.compile(
    r"""(,\s*(dtype\s*=\s*)?['"]?[a-z][\w.]*['"]?)?[\s,)]*(?P<turn>\.?'|\.T)?\s*"""
    r"((?P<sign>[-+])\s*1)?[\s);]*(end\s*)?"
)
_GROUP = re.compile(r"[\[{(]([^\[\]{}()]*)[\]})]")


def parse(written: str, source: str) -> Table:
    text = "\n".join(unicodedata.normalize("NFKC", written).splitlines())
    reader = _Reader(source, _SKIPPED.sub("", text))
    if said := _FIRST.search(text):
        reader.table.first = int(said[1])
    return reader.read()


class _Reader:
    """Its methods take spans of the text, so that an error can name its line."""

    def __init__(self, source: str, text: str) -> None:
        self.table = Table(source, [])
        self._text = text
        self._label_counts: set[int] = set()

    def read(self) -> Table:
        table = self.table
        for line in re.finditer(r"(?m)^.*$", self._text):
            if self._read_literal(line.start(), line.end()):
                break
            if re.match(rf"[{_GAPS}]*(?!true\b|false\b)[^\W\d]", line[0], re.I):
                self._read_header(line)
            elif _CELL.search(line[0]):
                self._read_lines(line.start())
                break
        if not table.rows:
            raise ValueError(f"{table.source} holds no rows of carrier numbers")
        if len(self._label_counts) > 1:
            raise ValueError(f"{table.source} has labels on only some of its rows")
        table.labels = max(self._label_counts, default=0)
        return table

    def _fault(self, at: int, message: str) -> ValueError:
        line = self._text.count("\n", 0, at) + 1
        return ValueError(f"{self.table.source}, line {line}: {message}")

    def _read_header(self, line: re.Match[str]) -> None:
        cells = re.split("[,;|&\t]", line[0])
        names = [name for cell in cells if (name := cell.strip(" \"'"))]
        if any(_NUMBER.fullmatch(name) for name in names):
            raise self._fault(line.start(), f"{names[0][:20]!r} is not a carrier number")
        self.table.names = names

    def _read_literal(self, start: int, line_end: int) -> bool:
        """False unless one bracket that opens here holds the whole table."""
        text, table = self._text, self.table
        head = _HEAD.match(text, start)
        if not head or not text[start:line_end].strip():
            return False
        depth, inside = 0, head.end() + 1
        for bracket in re.compile(r"[\[\]{}()]").finditer(text, head.end()):
            depth += 1 if bracket[0] in "[{(" else -1
            if not depth:
                break
        else:
            raise self._fault(head.end(), "this bracket is never closed")
        tail = _TAIL.fullmatch(text, bracket.end())
        if not tail and head["name"]:
            extra = text[bracket.end() :].lstrip("; \n")
            raise self._fault(
                len(text) - len(extra),
                f"{extra.splitlines()[0][:20]!r} follows the table: keep the table alone",
            )
        if not tail:
            return False

        table.is_matrix, table.names = True, []
        if _GROUP.search(text, inside, bracket.start()):
            self._read_groups(inside, bracket.start())
        else:
            self._read_matrix(inside, bracket.start())
        if tail["turn"]:
            if len({len(row) for row in table.rows}) > 1:
                raise self._fault(inside, "the rows have different lengths")
            table.rows = [list(column) for column in zip(*table.rows, strict=True)]
        if tail["sign"]:
            # Whoever subtracts 1 has written carriers from 1, and whoever adds it from 0.
            table.first = int(tail["sign"] == "-")
        return True

    def _read_matrix(self, start: int, end: int) -> None:
        """A row ends at a semicolon, and at a line's end unless three dots precede it."""
        for row in re.compile(r"(?:\.\.\.[^\n]*\n|[^;\n])+").finditer(
            self._text, start, end
        ):
            self._add([], self._cells(*row.span()))

    def _read_groups(self, start: int, end: int) -> None:
        """Each innermost bracket is a row, and what stands before it is its label."""
        for group in _GROUP.finditer(self._text, start, end):
            label = self._cells(start, group.start(), _ARROW)
            if ";" in group[1] and not label and re.search(r"\d[\s,]+\d", group[1]):
                self._read_matrix(*group.span(1))
            else:
                self._add(label, self._cells(*group.span(1)))
            start = group.end()
        if after := self._cells(start, end):
            if not self.table.rows:
                raise self._fault(start, "this row has no carriers")
            self.table.rows[-1] += after

    def _read_lines(self, start: int) -> None:
        body = self._text[start:]
        cells = [cell.strip(' "') for cell in re.split("[;\t\n]", body)]
        if (
            "\n" in body.strip()
            and re.search(r'\d[ "]*[;\t][ "]*\d', body)
            and all(re.fullmatch(r"(\d+,0+)?", cell) for cell in cells)
        ):  # decimal commas
            self._text = self._text[:start] + body.replace(",", ".")
        pieces = re.split("[;\n]", self._text[start:])
        widths = {len(_CELL.findall(piece)) for piece in pieces} - {0}
        if len(widths) == 1 and widths != {1} and not re.search(r"[\[{(:>\u2192]", body):
            self._read_matrix(start, len(self._text))
        else:
            for line in re.compile(r"(?m)^.*$").finditer(self._text, start):
                self._read_line(*line.span())
        self._drop_numbered_header()

    def _read_line(self, start: int, end: int) -> None:
        groups = list(_GROUP.finditer(self._text, start, end))
        if len(groups) == 2 and self._has_bits_in_brackets:
            bits, carriers = (self._cells(*group.span(1)) for group in groups)
            self._add(["".join(bits)], carriers)
        elif groups:
            self._read_groups(start, end)
        elif arrow := _ARROW.search(self._text, start, end):
            self._add(self._cells(start, arrow.start()), self._cells(arrow.end(), end))
        else:
            self._add([], self._cells(start, end))

    @functools.cached_property
    def _has_bits_in_brackets(self) -> bool:
        """As papers print them: "[0 0] {1, 2}". No pattern has carrier 0 twice."""
        return bool(re.search(r"(?m)^[^\d\n]*[\[(] *0([ ,]*0)+ *[\])]", self._text))

    def _drop_numbered_header(self) -> None:
        """Pandas names columns 0, 1, ..., with or without one for the row numbers."""
        table = self.table
        if len(table.names) > 1 or len(table.rows) < 3:
            return
        head, *rows = table.rows
        if head != [str(j) for j in range(len(head))]:
            return
        if {len(row) for row in rows} == {len(head) + 1}:
            table.rows, self._label_counts = rows, {1}
        elif len(rows) >= 4 and len(rows).bit_count() == 1:
            table.rows = rows
            warnings.warn(
                f"{table.source} is read with its first row as a header", stacklevel=2
            )

    def _add(self, label: list[str], cells: list[str]) -> None:
        if label or cells:
            self._label_counts.add(len(label))
            self.table.rows.append(label + cells)

    def _cells(
        self, start: int, end: int, ignored: re.Pattern[str] | None = None
    ) -> list[str]:
        part = self._text[start:end].replace("...", "   ")
        if ignored:
            part = ignored.sub(lambda mark: " " * len(mark[0]), part + " ")
        return [
            self._number(cell[0], start + cell.start()) for cell in _CELL.finditer(part)
        ]

    def _number(self, cell: str, at: int) -> str:
        cell = {"true": "1", "false": "0"}.get(cell.lower(), cell)
        if (bits := _BITS.fullmatch(cell)) and len(cell) <= 4096:
            return bits[1]
        if not (_NUMBER.fullmatch(cell) and float(cell).is_integer()):
            raise self._fault(at, f"{cell[:20]!r} is not a carrier number")
        return cell if cell.isdigit() else str(int(float(cell)))
