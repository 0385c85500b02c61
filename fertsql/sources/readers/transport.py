"""What pyreadstat does not tell of a SAS transport file: if it is whole, and its .A to .Z.

The layout is that of SAS's technical paper TS-140.
"""

import re
from pathlib import Path

import numpy as np

from fertsql.sources.readers.columns import Mask

_CARD = 80
_HEADER = rb"HEADER RECORD\*{7}%s *HEADER RECORD!{7}"
_LONGEST_HEADER = 2**24
_SPECIAL = np.frombuffer(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ_", np.uint8)


class Transport:
    """Raises ValueError for a file that is not whole."""

    def __init__(self, path: Path, columns: int) -> None:
        self._path, size = path, path.stat().st_size
        with path.open("rb") as file:
            head = file.read(_LONGEST_HEADER)
            member, names, records = (
                re.search(_HEADER % name, head)
                for name in (rb"MEMB(ER|V8)", rb"NAM(ESTR|STV8)", rb"OBS(V8)?")
            )
            if not (member and names and records):
                raise ValueError("its header is not whole")
            step, first = int(head[member.start() + 74 :][:4]), names.start() + _CARD
            places = range(first + 4, first + step * columns, step)
            self._edges = np.cumsum([0, *(int.from_bytes(head[at : at + 2]) for at in places)])
            self._start, width = records.start() + _CARD, max(int(self._edges[-1]), 1)
            self._rows, spare = divmod(size - self._start, width)
            file.seek(size - spare)
            if size % _CARD or spare >= _CARD or file.read().strip(b" \0"):
                raise ValueError("it ends in the middle of a row")

    def special(self, position: int, first: int, count: int) -> Mask:
        """Which of these rows hold a special missing value: its letter, and then zeros."""
        shape = (self._rows, int(self._edges[-1]))
        records = np.memmap(self._path, np.uint8, "r", self._start, shape)
        cells = records[first : first + count, self._edges[position] : self._edges[position + 1]]
        found: Mask = np.isin(cells[:, 0], _SPECIAL) & ~cells[:, 1:].any(axis=1)
        return found
