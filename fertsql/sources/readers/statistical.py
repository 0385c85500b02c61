"""Stata, SPSS and SAS files."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyreadstat

from fertsql.base.months import cmc
from fertsql.sources.folder import damaged
from fertsql.sources.readers.table import CHUNK_CELLS, Chunk, RawTable

READERS: dict[str, tuple[str, Any]] = {
    ".dta": ("Stata", pyreadstat.read_dta),
    ".sav": ("SPSS", pyreadstat.read_sav),
    ".zsav": ("SPSS", pyreadstat.read_sav),
    ".por": ("SPSS", pyreadstat.read_por),
    ".sas7bdat": ("SAS", pyreadstat.read_sas7bdat),
    ".xpt": ("SAS", pyreadstat.read_xport),
}
_FAILURES = (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError, OverflowError)


class Statistical(RawTable):
    def __init__(self, path: Path, name: str, ending: str, encoding: str | None) -> None:
        self.format, self._reader = READERS[ending]
        self._path, self.name = path, name
        self._encodings = [encoding] if encoding else [None, "WINDOWS-1252", "LATIN1"]
        _, self._about = self._read(metadataonly=True)
        super().__init__(name, self._about.column_names)
        self.titles = {k: v for k, v in self._about.column_names_to_labels.items() if v}
        self.labels = self._about.variable_value_labels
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
        total, done = self._about.number_rows, 0
        while total is None or total < 0 or done < total:
            columns, _ = self._read(usecols=names, row_offset=done, row_limit=size)
            count = len(columns[names[0]]) if columns else 0
            if count:
                arrays = [self._array(name, columns.pop(name)) for name in names]
                yield np.arange(done + 1, done + count + 1), arrays, count / (total or np.inf)
            done += count
            if count < size:
                break

    def _array(self, name: str, values: Any) -> Any:
        if self._about.readstat_variable_types[name] == "string":
            return np.array(values, dtype=object)
        try:
            numbers = np.array(values, dtype=float)
        except TypeError:  # dates
            return pd.Series(values, dtype=object)
        if str(self._about.original_variable_types.get(name)).lstrip("%-").startswith("tm"):
            return numbers + cmc(1960, 1)  # Stata counts months from January 1960
        return numbers

    def _read(self, **options: Any) -> tuple[dict[str, Any], Any]:
        """Old files do not say how their text is encoded, so try the usual code pages in turn."""
        while True:
            named = {"encoding": self._encodings[0]} if self._encodings[0] else {}
            try:
                read = self._reader(self._path, output_format="dict", **named, **options)
            except _FAILURES as error:
                about_text = isinstance(error, UnicodeError) or "encoding" in str(error)
                if not about_text or len(self._encodings) == 1:
                    raise damaged(self.name, error) from error
                self._encodings.pop(0)
            else:
                return read[0], read[1]
