"""SPSS and SAS files, and the oldest and newest of Stata's, through pyreadstat."""

import codecs
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyreadstat

from fertsql.base.errors import FertsqlError
from fertsql.sources.folder import damaged
from fertsql.sources.readers import conventions
from fertsql.sources.readers.columns import UNKNOWN, Column
from fertsql.sources.readers.table import CHUNK_CELLS, Chunk, RawTable
from fertsql.sources.readers.transport import Transport

READERS: dict[str, tuple[str, Any]] = {
    ".dta": ("Stata", pyreadstat.read_dta),
    ".sav": ("SPSS", pyreadstat.read_sav),
    ".zsav": ("SPSS", pyreadstat.read_sav),
    ".por": ("SPSS", pyreadstat.read_por),
    ".sas7bdat": ("SAS", pyreadstat.read_sas7bdat),
    ".xpt": ("SAS", pyreadstat.read_xport),
}
_FAILURES = (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError, OverflowError)
_SPELLINGS = {"utf-8-sig": "utf-8", "mac-roman": "macintosh", "iso8859-1": "latin1"}  # iconv's


class Statistical(RawTable):
    def __init__(self, path: Path, name: str, ending: str, encoding: str | None) -> None:
        self.format, self._reader = READERS[ending]
        self._path, self.name = path, name
        self._options = {} if ending in (".por", ".xpt") else {"user_missing": True}
        self._encodings: list[str | None] = [None, "WINDOWS-1252", "LATIN1"]
        if ending == ".por":  # which carries its own table of letters
            self._encodings = [None]
        elif encoding:
            codec = codecs.lookup(encoding).name
            self._encodings = [_SPELLINGS.get(codec, codec)]
        _, self._about = self._read(metadataonly=True)
        super().__init__(name, self._about.column_names)
        self.titles = {k: v for k, v in self._about.column_names_to_labels.items() if v}
        self.labels = self._about.variable_value_labels
        try:
            self._transport = Transport(path, len(self.header)) if ending == ".xpt" else None
            if ending == ".por":
                _require_end_mark(path)
        except ValueError as error:
            raise damaged(name, error) from error
        catalog = path.with_suffix(".sas7bcat")
        if ending == ".sas7bdat" and catalog.is_file():
            try:
                formats = pyreadstat.read_sas7bcat(catalog)[1].value_labels
            except _FAILURES as error:
                raise damaged(catalog.name, error) from error
            named = self._about.variable_to_label
            self.labels = {column: formats.get(form, {}) for column, form in named.items()}

    def chunks(self, positions: Sequence[int]) -> Iterator[Chunk]:
        names = [self._about.column_names[position] for position in positions]
        # Only Stata files can be entered at any row; the others are read again up to it.
        size = CHUNK_CELLS * (1 if self.format == "Stata" else 4) // len(names)
        total, done = max(self._about.number_rows or 0, 0), 0  # 0 if the file does not say
        while not total or done < total:
            read, _ = self._read(usecols=names, row_offset=done, row_limit=size)
            count = len(read[names[0]]) if read else 0
            if count:
                pairs = zip(positions, names, strict=True)
                columns = [self._column(at, done, read.pop(name)) for at, name in pairs]
                yield np.arange(done + 1, done + count + 1), columns, count / (total or np.inf)
            done += count
            if count < size:
                break
        if done < total:
            raise damaged(self.name, EOFError(f"it holds {done:,} of its {total:,} rows"))

    def _column(self, position: int, first: int, cells: Any) -> Column:
        name = self._about.column_names[position]
        text = self._about.readstat_variable_types[name] == "string"
        try:
            column = Column.of(name, np.array(cells, dtype=object if text else float))
        except ValueError:  # the letters of .a to .z stand among the numbers
            column = Column.of(name, np.array(cells, dtype=object))
        declared = np.array([isinstance(v, str) and not text for v in column.values], dtype=bool)
        for span in self._about.missing_ranges.get(name, ()):
            declared |= (column.values >= span["lo"]) & (column.values <= span["hi"])
        column = conventions.declaring(column, declared, self.labels.get(name, {}))
        if text:
            return column
        if self._transport:
            column.codes[self._transport.special(position, first, len(cells))] = UNKNOWN
        display = str(self._about.original_variable_types.get(name))
        column = replace(column, values=column.values.astype(float))
        return conventions.dated(column, self.format, display)

    def _read(self, **options: Any) -> tuple[dict[str, Any], Any]:
        """Old files do not say how their text is encoded, so try the usual code pages in turn."""
        options |= self._options | {"output_format": "dict", "disable_datetime_conversion": True}
        while True:
            named = {"encoding": self._encodings[0]} if self._encodings[0] else {}
            try:
                read = self._reader(self._path, **named, **options)
            except _FAILURES as error:
                reason = str(error)
                about_text = isinstance(error, UnicodeError) or "encoding" in reason
                if about_text and len(self._encodings) > 1:
                    self._encodings.pop(0)
                elif named and (about_text or "character set" in reason):
                    raise FertsqlError(
                        f"{self.name} cannot be read as {named['encoding']}.",
                        "Name another `encoding` in the mapping, or none.",
                    ) from error
                else:
                    raise damaged(self.name, error) from error
            else:
                return read[0], read[1]


def _require_end_mark(path: Path) -> None:
    """A portable file fills its last line with the letter Z."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 100, 0))
        if not file.read().rstrip(b"\r\n\x1a\0 ").endswith(b"Z"):
            raise ValueError("its end mark is missing")
