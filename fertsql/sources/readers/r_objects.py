"""The objects in an .rds or .rda file, as data: nothing in them is ever run.

The layout is that of "Serialization Formats" in the manual R Internals, versions 2 and 3.
"""

import codecs
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fertsql.sources.readers.encoding import decode

SIGNATURES = (b"RDX2\n", b"RDX3\n", b"X\n\0\0\0\2", b"X\n\0\0\0\3")
LOGICAL, INTEGER, REAL, TEXTS, LIST = 10, 13, 14, 16, 19
MISSING_INTEGER = -(2**31)

_SYMBOL, _ENVIRONMENT, _TEXT, _BYTECODE, _POINTER, _WEAK, _S4 = 1, 4, 9, 21, 22, 23, 25
_COMPACT, _REFERENCE = 238, 255
_WITH_ATTRIBUTES, _SHARED_AGAIN, _SHARED = (239, 240), 243, 244  # within byte code
_ARRAYS = {LOGICAL: ">i4", INTEGER: ">i4", REAL: ">f8", 15: ">c16", 24: "u1"}
_PAIRS = (2, 3, 5, 6, 17)  # pair lists, functions, promises, calls and dots
_CONSTANTS = (241, 242, *range(250, 255))  # NULL, and the environments that every session has
_NAMED_ENVIRONMENTS = (247, 248, 249)  # persistent ones, packages and namespaces
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN1 = 1 << 9, 1 << 10, 1 << 14
_LONGEST_SEQUENCE = 2**28


@dataclass
class RObject:
    kind: int
    held: Any = ()
    attributes: dict[str, "RObject"] = field(default_factory=dict)
    expand: Callable[[], Any] | None = None  # of a short form, which can be huge and of no use

    @property
    def data(self) -> Any:
        if self.expand:
            self.held, self.expand = self.expand(), None
        return self.held

    def get(self, attribute: str) -> list[Any]:
        """An attribute's elements; none if it is absent."""
        return list(self.attributes[attribute].data) if attribute in self.attributes else []


class Parser:
    """Arrays are views of the bytes. Raises ValueError for a file that is not whole."""

    def __init__(self, data: bytes, encoding: str | None) -> None:
        self._data, self._encoding = data, encoding
        self._at = 0
        self._seen: list[RObject] = []

    def objects(self) -> dict[str, RObject]:
        """By name. The one object of an .rds file has the empty name."""
        if not self._data[:8].startswith(SIGNATURES):
            raise NotImplementedError("it is not in R's usual binary form")
        workspace = self._data[:3] == b"RDX"
        self._at = 7 if workspace else 2
        version = self._integer()
        self._bytes(8)
        if version == 3:
            declared = _code_page(self._bytes(self._integer()))
            self._encoding = self._encoding or declared
        found = self._object()
        return dict(found.data) if workspace else {"": found}

    def _object(self, flags: int | None = None) -> RObject:
        flags = self._integer() if flags is None else flags
        kind = flags & 255
        if kind in _PAIRS:
            return self._pairs(flags)
        if kind in _CONSTANTS:
            return RObject(kind)
        if kind == _REFERENCE:
            return self._seen[(flags >> 8 or self._integer()) - 1]
        if kind == _COMPACT:
            return self._compact()
        found = RObject(kind)
        if kind in (_SYMBOL, _ENVIRONMENT, _POINTER, _WEAK, *_NAMED_ENVIRONMENTS):
            self._seen.append(found)
        found.held = self._contents(kind, flags)
        if flags & _HAS_ATTRIBUTES:
            found.attributes = dict(self._object().data)
        return found

    def _contents(self, kind: int, flags: int) -> Any:
        if kind in _ARRAYS:
            array = np.frombuffer(self._data, _ARRAYS[kind], self._length(), self._at)
            self._at += array.nbytes
            return array
        if kind in (_TEXT, 7, 8):  # or the name of a built-in function
            return self._text(flags)
        if kind == _SYMBOL:
            return self._text(self._integer())
        if kind in (_ENVIRONMENT, *_NAMED_ENVIRONMENTS):
            self._integer()
        if kind in (TEXTS, *_NAMED_ENVIRONMENTS):
            return [self._text(self._integer()) for _ in range(self._length())]
        if kind in (LIST, 20):
            return [self._object() for _ in range(self._length())]
        if kind == _BYTECODE:
            self._integer()
            self._skip_bytecode()
            return ()
        parts = {_ENVIRONMENT: 4, _POINTER: 2, _WEAK: 0, _S4: 0}
        if kind not in parts:
            raise ValueError(f"it holds an object of the unknown type {kind}")
        return [self._object() for _ in range(parts[kind])]

    def _pairs(self, flags: int) -> RObject:
        """A linked list, as its tags and values."""
        found = RObject(flags & 255, [])
        while flags & 255 in _PAIRS:
            if flags & _HAS_ATTRIBUTES:
                self._object()
            tag = self._object().data if flags & _HAS_TAG else ""
            found.data.append((tag if isinstance(tag, str) else "", self._object()))
            flags = self._integer()
        if (last := self._object(flags)).kind not in _CONSTANTS:
            found.data.append(("", last))
        return found

    def _skip_bytecode(self) -> None:
        """Of a function, which a saved workspace may hold beside the data."""
        self._object()
        for _ in range(self._length()):
            if (kind := self._integer()) == _BYTECODE:
                self._skip_bytecode()
            else:
                self._skip_constant(kind)

    def _skip_constant(self, kind: int) -> None:
        while kind in (2, 6, *_WITH_ATTRIBUTES, _SHARED):  # a pair list or a call
            if kind == _SHARED:
                self._integer()
                kind = self._integer()
            if kind in _WITH_ATTRIBUTES:
                self._object()
            self._object()
            self._skip_constant(self._integer())
            kind = self._integer()
        if kind == _SHARED_AGAIN:
            self._integer()
        else:
            self._object()

    def _compact(self) -> RObject:
        """A vector that R 3.5 and later keep in a short form, such as 1:1000."""
        name, state = self._object().data[0][1].data, self._object()
        attributes = dict(self._object().data)
        if kind := {"compact_intseq": INTEGER, "compact_realseq": REAL}.get(name):
            return RObject(kind, (), attributes, lambda: _sequence(kind, *state.data))
        if name.startswith("arrow::"):  # it saves the plain vector
            return RObject(state.kind, (), state.attributes | attributes, lambda: state.data)
        if name != "deferred_string" and not name.startswith("wrap_"):
            raise NotImplementedError(f"it holds a vector of the class {name}")
        inner = state.data[0] if state.kind == LIST else state.data[0][1]
        if name.startswith("wrap_"):
            return RObject(inner.kind, (), attributes, lambda: inner.data)
        return RObject(TEXTS, (), attributes, lambda: _as_texts(inner))

    def _text(self, flags: int) -> str | None:
        if (length := self._integer()) == -1:
            return None
        marked = flags >> 12 & 8  # as UTF-8
        encoding = "cp1252" if flags & _LATIN1 else None if marked else self._encoding
        return decode(self._bytes(length), encoding)

    def _length(self) -> int:
        length = self._integer()
        if length == -1:
            length = int.from_bytes(self._bytes(8))
        if not 0 <= length <= len(self._data) - self._at:
            raise ValueError("it ends too early")
        return length

    def _integer(self) -> int:
        return int.from_bytes(self._bytes(4), signed=True)

    def _bytes(self, size: int) -> bytes:
        found = self._data[self._at : self._at + size]
        if size < 0 or len(found) < size:
            raise ValueError("it ends too early")
        self._at += size
        return found


def _code_page(declared: bytes) -> str | None:
    """The encoding of the writer's computer, where it says more than `decode` would guess."""
    try:
        name = codecs.lookup(declared.decode()).name
        "".encode(name)
    except (LookupError, ValueError):
        return None
    return None if name in ("utf-8", "ascii", "cp1252", "iso8859-1") else name


def _sequence(kind: int, count: float, first: float, step: float) -> Any:
    if not 0 <= count <= _LONGEST_SEQUENCE:
        raise ValueError("it holds a sequence of impossible length")
    return (first + step * np.arange(count)).astype(_ARRAYS[kind])


def _as_texts(numbers: RObject) -> list[str | None]:
    gaps = numbers.data == MISSING_INTEGER if numbers.kind == INTEGER else np.isnan(numbers.data)
    return [None if gap else f"{x:.15g}" for x, gap in zip(numbers.data, gaps, strict=True)]
