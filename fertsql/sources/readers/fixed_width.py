"""Fixed-width files, described by a Stata dictionary or do-file, or by a WFS dictionary."""

import codecs
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.sources.readers import cutting
from fertsql.sources.readers.columns import Array, Column, Style
from fertsql.sources.readers.do_files import read_do_file
from fertsql.sources.readers.encoding import decode, read_text
from fertsql.sources.readers.table import Chunk, RawTable

_TYPE = r"(?:(?P<type>byte|int|long|float|double|str\d*)\s+)?"
_INFILE = re.compile(
    rf"_column\(\s*(?P<start>\d+)\s*\)\s*{_TYPE}(?P<name>\w+)(?:\s*:\s*\w+)?\s+"
    r'%(?P<width>\d+)(?:\.(?P<decimals>\d+))?[a-zA-Z]\s*(?:"(?P<title>.*)")?'
)
_INFIX = re.compile(
    rf"{_TYPE}(?P<name>[A-Za-z_]\w*)\s+(?:1\s*:\s*)?(?P<start>\d+)(?:\s*-\s*(?P<end>\d+))?\s*"
)
_BLOCK = 2**25


@dataclass
class Field:
    name: str
    start: int  # from 0
    width: int
    title: str = ""
    decimals: int = 0  # implied, where a number has no point
    scale: int = 0  # the power of ten by which every number is to be divided
    not_applicable: str = ""
    labels: dict[int, str] = field(default_factory=dict)


class FixedWidth(RawTable):
    format = "fixed width"
    style = Style(typed=False)

    def __init__(
        self, path: Path, name: str, dictionary: Path, script: Path | None, encoding: str | None
    ) -> None:
        """`script` is a do-file with labels. It may be the `dictionary` too."""
        self._path, self._dictionary, self._encoding = path, dictionary.name, encoding
        self._fields = [] if dictionary == script else read_dictionary(dictionary)
        if script:
            self._fields = _scripted(self._fields, script)
        super().__init__(name, [entry.name for entry in self._fields])
        self.titles = {entry.name: entry.title for entry in self._fields}
        self.labels = {entry.name: entry.labels for entry in self._fields}

    def chunks(self, positions: Sequence[int]) -> Iterator[Chunk]:
        fields = [self._fields[position] for position in positions]
        width = max(entry.start + entry.width for entry in self._fields)
        first, size, lengths = 1, self._path.stat().st_size, set[int]()
        with self._path.open("rb") as raw:
            wide = raw.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        # Positions count bytes, so Latin-1 stands in for any other encoding until cells are cut.
        encoding = None if wide else self._encoding
        with self._path.open(encoding="utf-16" if wide else "latin-1", errors="replace") as file:
            while lines := file.readlines(_BLOCK):
                block = "".join(lines).encode("latin-1", errors="replace")
                records = block.removeprefix(b"\xef\xbb\xbf").rstrip(b"\x1a\n").split(b"\n")
                used = np.flatnonzero([bool(record.strip()) for record in records])
                self._check(records, first, width, lengths)
                if not lines[-1].endswith(("\n", "\x1a")):
                    self._check_last(records[-1], first + len(records) - 1, lengths)
                sizes = np.fromiter(map(len, records), int, len(records))
                starts, cells = (np.cumsum(sizes) - sizes)[used], cutting.Block(b"".join(records))
                columns = [
                    self._cut(cells, starts, sizes[used], entry, encoding) for entry in fields
                ]
                yield first + used, columns, len(block) / size
                first += len(lines)

    def _cut(
        self, block: cutting.Block, starts: Array, sizes: Array, entry: Field, encoding: str | None
    ) -> Column:
        """One field, of the records that start there and are of those sizes."""
        lengths = (sizes - entry.start).clip(0, entry.width)
        cells = block.cells(starts + np.minimum(sizes, entry.start), lengths)
        if self.verbatim:
            return cutting.decoded(cells, lambda raw: decode(raw, encoding))
        return cutting.decoded(cells, lambda raw: _value(decode(raw, encoding).strip(), entry))

    def _check(self, records: Sequence[bytes], first: int, width: int, seen: set[int]) -> None:
        """Refuse another file's dictionary, and a last line that breaks off."""
        seen.update(map(len, records[:-1]))
        seen.discard(0)
        longest = max(len(record.rstrip()) for record in records)
        full = len(seen) == 1 and first + len(records) > 10  # no line has lost trailing blanks
        if longest > 1.5 * width + 20 or (full and max(seen) < width / 1.5):
            raise FertsqlError(
                f"{self._dictionary} describes lines of {width:,} characters, but {self.name} has "
                f"lines of {longest:,}. Give the dictionary that belongs to this file."
            )
        if full and 0 < len(records[-1]) < max(seen):
            raise self._cut_short(first + len(records) - 1)

    def _check_last(self, record: bytes, line: int, seen: set[int]) -> None:
        """Lines may lose their trailing blanks, but only a broken one ends inside a number."""
        ends = {entry.start + entry.width for entry in self._fields}
        inside = len(record) < max(ends) and len(record) not in ends | seen
        if inside and record.strip() and seen and seen <= ends:
            raise self._cut_short(line)

    def _cut_short(self, line: int) -> FertsqlError:
        return FertsqlError(
            f"{self.name}, line {line}: the line is shorter than the others, so the file seems "
            "cut short. Download it again."
        )


def read_dictionary(path: Path) -> list[Field]:
    text = read_text(path, path.name)
    stata = re.search(r"(?s)\bdictionary\b[^{]*\{(.*)", text)
    fields = _stata_fields(stata[1], path.name) if stata else _wfs_fields(text)
    return _valid(fields, path)


def _scripted(fields: list[Field], path: Path) -> list[Field]:
    """The fields with a do-file's labels and decimals. If none are given, its own."""
    script = read_do_file(path)
    if not fields:
        if rest := _INFIX.sub("", script.infix).strip():
            raise FertsqlError(
                f"{path.name}: cannot read '{rest[:80]}' in its infix command.",
                "Give a rectangular extract, with one line for each woman.",
            )
        fields = _valid([_infix_field(found) for found in _INFIX.finditer(script.infix)], path)
    for entry in fields:
        entry.title = script.titles.get(entry.name, entry.title)
        entry.labels = script.labels.get(entry.name, entry.labels)
        entry.scale = script.decimals.get(entry.name, 0)
    if script.changes:
        messages.note(
            f"{path.name} is not run, so its commands that change the data ({len(script.changes)}, "
            f"first '{script.changes[0][:60]}') have no effect."
        )
    return fields


def _infix_field(found: re.Match[str]) -> Field:
    start = int(found["start"]) - 1
    return Field(found["name"], start, int(found["end"] or start + 1) - start)


def _valid(fields: list[Field], path: Path) -> list[Field]:
    if not fields or not all(e.start >= 0 and 0 < e.width < 2**20 - e.start for e in fields):
        raise FertsqlError(
            f"{path.name} is not a Stata or WFS dictionary: it gives no valid column positions. "
            "Give the .dct or .do file that came with the data."
        )
    return fields


def _stata_fields(body: str, name: str) -> list[Field]:
    fields = []
    for line in map(str.strip, re.sub(r"(?s)/\*.*?\*/", "", body).splitlines()):
        if line.startswith("}"):
            break
        if found := _INFILE.match(line):
            start, width = int(found["start"]) - 1, int(found["width"])
            decimals = int(found["decimals"] or 0)
            fields.append(Field(found["name"], start, width, found["title"] or "", decimals))
        elif found := _INFIX.fullmatch(line.removesuffix("}")):
            fields.append(_infix_field(found))
        elif not re.match(r"$|\*|//|1 (lines|first)|_lines\(1\)|_line\(1\)|_lrecl", line):
            raise FertsqlError(
                f"{name}: cannot read the line '{line[:80]}'. Each variable needs a position and "
                "a width, in records of one line; otherwise convert the file with Stata."
            )
    return fields


def _wfs_fields(text: str) -> list[Field]:
    """A variable's line is followed by the labels of its values, or names another's to share."""
    fields: dict[str, Field] = {}
    for line in text.splitlines():
        name, start, width = line[:6].strip(), line[9:13].strip(), line[14:16].strip()
        if re.fullmatch(r"[A-Za-z]\w*", name) and start.isdecimal() and width.isdecimal():
            entry = Field(name, int(start) - 1, int(width), line[35:65].strip())
            entry.not_applicable = line[25:29].strip()
            shared = fields.get(line[66:72].strip())
            entry.labels = dict(shared.labels) if shared else {}
            fields[name] = entry
        elif fields and not name and (label := re.match(r"\s+(-?\d+)\s+(\S.*)", line[:72])):
            next(reversed(fields.values())).labels[int(label[1])] = label[2].strip()
    return list(fields.values())


def _value(text: str, entry: Field) -> str | None:
    if entry.scale and re.fullmatch(r"-?\d*\.\d+", text):
        return f"{text}e-{entry.scale}"
    if not re.fullmatch(r"-?\d+", text):
        return text
    if text == entry.not_applicable:
        return None
    power = entry.decimals + entry.scale
    return f"{int(text)}e-{power}" if power else str(int(text))
