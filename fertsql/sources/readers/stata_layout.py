"""Everything in a Stata file but its records, for formats 113 to 121 (Stata 8 and later).

The layout is that of StataCorp's `help dta`.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import compress
from typing import IO, Literal

import numpy as np

Decode = Callable[[bytes], str]

LONG_TEXT = "V8"  # a strL: the record holds only a key to the text
_OLD, _TAGGED = (113, 114, 115), (117, 118, 119, 120, 121)
_WITH_ALIASES = {120: 118, 121: 119}  # otherwise laid out as these
_ALIAS = 65525  # a column of another frame, which has no bytes in the records
_OLD_TYPES = {251: "i1", 252: "i2", 253: "i4", 254: "f4", 255: "f8"}
_TYPES = {65530: "i1", 65529: "i2", 65528: "i4", 65527: "f4", 65526: "f8", 32768: LONG_TEXT}
_OPENING = b"<stata_dta><header><release>"


def version(start: bytes) -> int | None:
    """The format of a file that starts with these 32 bytes, if it is one that is read here."""
    if start.startswith(_OPENING):
        return next((v for v in _TAGGED if start[len(_OPENING) :].startswith(b"%d" % v)), None)
    return start[0] if start[1:3] in (b"\1\1", b"\2\1") and start[0] in _OLD else None


@dataclass
class Layout:
    """Raises ValueError for a file that is not whole."""

    file: IO[bytes]
    decode: Decode
    order: Literal["little", "big"] = "little"
    value_labels: dict[str, dict[int, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._size = self.file.seek(0, os.SEEK_END)
        self.file.seek(0)
        found = version(self.file.read(32)) or 0
        self.version = _WITH_ALIASES.get(found, found)
        self._name_bytes = 33 if self.version < 118 else 129
        (self._read_old if self.version in _OLD else self._read_tagged)()

    @property
    def width(self) -> int:
        return sum(kind.itemsize for kind in self.types)

    def long_texts(self, file: IO[bytes]) -> dict[bytes, str]:
        """The texts of strL columns, by the keys that the records hold."""
        self.file, texts = file, {}
        file.seek(self.start + self.rows * self.width + len("</data><strls>"))
        first = {117: 4, 118: 2, 119: 3}[self.version]
        while self._bytes(3) == b"GSO":
            column, row = self._number(4), self._number(4 if self.version == 117 else 8)
            key = column.to_bytes(first, self.order) + row.to_bytes(8 - first, self.order)
            self._bytes(1)
            texts[key] = self._text(self._bytes(self._number(4)))
        return texts

    def _read_old(self) -> None:
        self.file.seek(1)
        self.order = "big" if self._bytes(3)[0] == 1 else "little"
        count, self.rows = self._number(2), self._number(4)
        self._bytes(81 + 18)
        self._read_types(count, 1, _OLD_TYPES)
        self.names = self._texts(count, 33)
        self._bytes(2 * count + 2)
        self.formats = self._texts(count, 12 if self.version == 113 else 49)
        self.label_names = self._texts(count, 33)
        self.titles = self._texts(count, 81)
        while self._number(1):
            self._bytes(self._number(4))
        self.start = self.file.tell() + 4
        self.file.seek(self._require_records())
        while (at := self.file.tell()) < self._size and self.file.read(64).strip(b"\0\x1a \r\n"):
            self.file.seek(at)
            self._read_labels()

    def _read_tagged(self) -> None:
        self.file.seek(len(_OPENING) + len("118</release><byteorder>"))
        self.order = "big" if self._bytes(3) == b"MSF" else "little"
        self._expect("</byteorder><K>")
        count = self._number(4 if self.version == 119 else 2)
        self._expect("</K><N>")
        self.rows = self._number(4 if self.version == 117 else 8)
        self._expect("</N><label>")
        self._bytes(self._number(1 if self.version == 117 else 2))
        self._expect("</label><timestamp>")
        self._bytes(self._number(1))
        self._expect("</timestamp></header><map>")
        places = [min(self._number(8), self._size) for _ in range(14)]
        self._expect("</map><variable_types>")
        self._read_types(count, 2, _TYPES)
        self._expect("</variable_types><varnames>")
        self.names = self._texts(count, self._name_bytes)
        self._expect("<formats>", places[5])
        self.formats = self._texts(count, 49 if self.version == 117 else 57)
        self._expect("</formats><value_label_names>")
        self.label_names = self._texts(count, self._name_bytes)
        self._expect("</value_label_names><variable_labels>")
        self.titles = self._texts(count, 81 if self.version == 117 else 321)
        self._expect("<data>", places[9])
        self.start = self.file.tell()
        self._expect("</data>", self._require_records())
        self._expect("<value_labels>", places[11])
        while self._bytes(5) == b"<lbl>":
            self._read_labels()
            self._expect("</lbl>")
        self._expect("</value_labels></stata_dta>", self.file.tell() - 5)

    def _require_records(self) -> int:
        """Gives the position after them."""
        if (end := self.start + self.rows * self.width) > self._size:
            held = max(self._size - self.start, 0) // max(self.width, 1)
            raise ValueError(f"it holds {held:,} of its {self.rows:,} rows")
        return end

    def _read_types(self, count: int, size: int, numeric: dict[int, str]) -> None:
        codes = [self._number(size) for _ in range(count)]
        self._stored = [code != _ALIAS for code in codes]
        codes = list(compress(codes, self._stored))
        if not all(code in numeric or 0 < code <= 2045 for code in codes):
            raise ValueError("a column is of no type that Stata has")
        mark = "<" if self.order == "little" else ">"
        self.types = [np.dtype(mark + numeric.get(code, f"S{code}")) for code in codes]

    def _read_labels(self) -> None:
        self._bytes(4)
        name = self._text(self._bytes(self._name_bytes + 3)[:-3])
        count, length = self._number(4), self._number(4)
        starts, codes = list(self._integers(count)), list(self._integers(count))
        texts = self._bytes(length) + b"\0"
        self.value_labels[name] = {
            code: self.decode(texts[start : texts.index(b"\0", start)])
            for start, code in zip(starts, codes, strict=True)
        }

    def _integers(self, count: int) -> Iterator[int]:
        kind = "<i4" if self.order == "little" else ">i4"
        yield from np.frombuffer(self._bytes(4 * count), kind).tolist()

    def _texts(self, count: int, size: int) -> list[str]:
        """One for each column that the file stores."""
        texts = np.frombuffer(self._bytes(size * count), f"S{size}").tolist()
        return list(map(self._text, compress(texts, self._stored)))

    def _text(self, raw: bytes) -> str:
        return self.decode(raw.partition(b"\0")[0])

    def _number(self, size: int) -> int:
        return int.from_bytes(self._bytes(size), self.order)

    def _bytes(self, size: int) -> bytes:
        if size > self._size or len(found := self.file.read(size)) < size:
            raise ValueError("it ends too early")
        return found

    def _expect(self, tags: str, at: int | None = None) -> None:
        if at is not None:
            self.file.seek(at)
        if self._bytes(len(tags)) != tags.encode():
            raise ValueError(f"{tags} is not where it should be")
