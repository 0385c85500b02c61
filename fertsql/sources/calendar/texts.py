"""Columns of strings with one letter a month, and where an export has left each string."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from fertsql.sources.readers.columns import MISSING, Array, Column, as_text

AS_TEXT = "Export it as text with its blanks, or give the Stata or SPSS file."
KEEP_BLANKS = (
    f"{AS_TEXT} In R, read a CSV file with trim_ws = FALSE (readr) or strip.white = FALSE "
    "(data.table)."
)


@dataclass(frozen=True)
class Texts:
    """Each distinct string is handled once; the last is the empty one."""

    name: str
    values: list[str]
    codes: Array
    spelling: dict[str, str] = field(default_factory=dict)  # the code that a letter stands in for

    @classmethod
    def of(cls, column: Column) -> Self:
        values = [*map(as_text, column.values), ""]
        return cls(column.name, values, column.spread(np.arange(len(values) - 1), len(values) - 1))

    def split(self, separator: str) -> Self:
        """From codes of any length between separators, to one letter for each."""
        pieces = [value.split(separator) if value else [] for value in self.values]
        codes = {piece: piece.strip() for piece in set().union(*pieces)}
        real = sorted(code for code in set(codes.values()) if code and not MISSING.fullmatch(code))
        letters = {code: chr(0x100 + at) for at, code in enumerate(real)}
        letter_of = {piece: letters.get(code, " ") for piece, code in codes.items()}
        values = ["".join(map(letter_of.__getitem__, months)) for months in pieces]
        return replace(self, values=values, spelling={c: code for code, c in letters.items()})

    def lengths(self) -> Array:
        return np.fromiter(map(len, self.values), int, len(self.values))[self.codes]

    def indents(self, *, at_end: bool = False) -> Array:
        """The blanks that each string starts with, or ends with."""
        strip = str.rstrip if at_end else str.lstrip
        return np.array([len(value) - len(strip(value)) for value in self.values])[self.codes]

    def trimmed(self) -> Self:
        return replace(self, values=[value.strip() for value in self.values])

    def letters(self) -> dict[str, str]:
        """Those that occur, each with its code in the file."""
        found = sorted(set().union(*self.values) - {" "})
        return {letter: self.spelling.get(letter, letter) for letter in found}

    def shifts(self, widths: Array, indents: Array) -> Array | None:
        """The characters that each string lost on the left; None if they cannot be told.

        Whole strings have these `widths`, and their months start after these `indents`.
        """
        lengths, own = self.lengths(), self.indents()
        filled, months = own < lengths, widths - indents
        too_early = (own < indents)[filled].any()
        cut = (lengths == months)[filled].all() or (too_early and (lengths <= months).all())
        bare = filled & (own == 0) & (lengths < (months if cut else widths))
        # A string may rightly start with a letter, but not before its months do.
        rightly = 2 * bare.sum() <= filled.sum() and (cut or not (bare & (indents > 0)).any())
        if not bare.any() or (rightly and own[filled].any()):
            return indents if cut else np.zeros_like(indents)
        if self.indents(at_end=True)[bare].any():
            return np.where(own == 0, np.maximum(widths - lengths, 0), 0)
        return None

    def grid(self, rows: slice, width: int, shifts: Array) -> Array:
        """The letters' code points, each string moved right by its shift. Blanks are zeros."""
        texts = np.array([self.values[code] for code in self.codes[rows]], dtype=f"U{width}")
        points = texts.view(np.uint32).reshape(-1, width)
        moved = np.zeros(points.shape, dtype=np.uint32)
        for shift in np.unique(shifts[rows]):
            if shift < width:
                chosen = shifts[rows] == shift
                moved[chosen, shift:] = points[chosen, : width - shift]
        moved[moved == ord(" ")] = 0
        return moved
