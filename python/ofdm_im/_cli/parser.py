# SPDX-License-Identifier: GPL-3.0-or-later
"""A parser whose errors are one line, with a suggestion for a misspelt word."""

import argparse
import difflib
import itertools
import re
from collections.abc import Collection, Sequence
from typing import Any, NoReturn

_FLAG = re.compile(r"--?[^\W\d][^\s=]*(?==|$)")
#: difflib's measure. Below it, unrelated words begin to be suggested.
_SIMILAR = 0.7


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str | None = None, **more: Any) -> None:
        # Without abbreviations, a new flag can never break an old command line.
        super().__init__(prog, description=description, allow_abbrev=False, **more)
        # No flag starts with a digit, so -250k and -4:8:2 are values.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {' '.join(message.splitlines())}\n")

    def check_flags(self, words: Sequence[str]) -> None:
        """argparse would take an unknown flag's value for a file, and blame another."""
        for word in itertools.takewhile("--".__ne__, words):
            if found := _FLAG.match(word):
                self.check_word("flag", found[0], self._option_string_actions)

    def check_word(self, kind: str, word: str, known: Collection[str]) -> None:
        if word in known:
            return
        near = _nearest(word, known)
        hint = f"Did you mean {' or '.join(near)}?" if near else f"See {self.prog} --help"
        self.error(f"there is no {kind} {word}. {hint}")


def _nearest(word: str, known: Collection[str]) -> list[str]:
    def bare(text: str) -> str:
        return re.sub("[-_]", "", text.lower())

    names, typed = {bare(name): name for name in known}, bare(word)
    if typed in names:
        return [names[typed]]
    longer = [name for name in names if name.startswith(typed)]
    near = longer[:3] or difflib.get_close_matches(typed, names, 1, _SIMILAR)
    return [names[name] for name in near]
