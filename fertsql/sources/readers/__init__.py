"""Find the tables in a file, an archive or a folder, and the reader for each."""

import shlex
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fertsql import schema
from fertsql.base.errors import FertsqlError, listing
from fertsql.schema import MANIFEST
from fertsql.sources.folder import damaged, require_table
from fertsql.sources.manifest import read_manifest
from fertsql.sources.paths import Watch
from fertsql.sources.readers import r_objects, stata_layout
from fertsql.sources.readers.archives import COMPRESSED, FAILURES, PACKED_ENDINGS, Workspace
from fertsql.sources.readers.delimited import Delimited
from fertsql.sources.readers.do_files import read_do_file
from fertsql.sources.readers.fixed_width import FixedWidth
from fertsql.sources.readers.frames import Parquet
from fertsql.sources.readers.grids import Expected
from fertsql.sources.readers.r_frames import frames as r_frames
from fertsql.sources.readers.stata import Stata
from fertsql.sources.readers.table import RawTable

_STATISTICAL = (".dta", ".sav", ".zsav", ".por", ".sas7bdat", ".xpt")
_R = (".rds", ".rda", ".rdata")
_TEXT = (".csv", ".tsv", ".tab")
LAYOUTS = (".dct", ".do")  # of fixed-width files
# Of the same data in several formats, the first is read.
_DATA = (".parquet", *_STATISTICAL, *_TEXT, ".xlsx", ".xlsm", ".dat", *_R, ".txt")
_SIGNATURES = {
    b"<stata_dta>": ".dta",
    b"$FL2": ".sav",
    b"$FL3": ".sav",
    b"PAR1": ".parquet",
    b"HEADER RECORD*": ".xpt",
    b"PK\x03\x04": ".zip",
    b"PK\x05\x06": ".zip",
    b"\xd0\xcf\x11\xe0": ".xls",
    b"%PDF": ".pdf",
    **dict.fromkeys(r_objects.SIGNATURES, ".rds"),
}
_UNREAD = (".xls", ".xlsb", ".ods", ".numbers", ".pdf", ".json", ".html")
_TRUTH = ("true_women", "true_births")  # beside a simulated survey, and no part of it
_DEEPEST = 3  # archives within archives


def ending(name: str) -> str:
    """'.csv' for 'Women.CSV.gz'."""
    return Path(unpacked_name(name)).suffix.lower()


def stem(name: str) -> str:
    return Path(unpacked_name(name)).stem


def unpacked_name(name: str) -> str:
    return Path(name).stem if name.lower().endswith(PACKED_ENDINGS) else name


@dataclass
class Reader:
    workspace: Workspace
    expected: Expected
    encoding: str | None = None
    threads: int = 1
    dictionaries: Sequence[Path] = ()  # named by the user
    manifests: dict[Path, dict[str, Any]] = field(default_factory=dict)  # of the folders met

    def tables(self, path: Path, depth: int = 0) -> list[RawTable]:
        try:
            if path.is_dir():
                return self.among(sorted(p for p in path.iterdir() if p.is_file()), depth)
            watch = Watch([path])
            tables = self._file(path, depth)
        except OSError as error:
            raise FertsqlError(
                f"Cannot read '{path}': {error.strerror or error}. Check the file and your "
                "right to read it."
            ) from error
        for table in tables:
            table.title, table.home = table.title or stem(path.name), table.home or path.parent
            if not (table.format == "R" or path.name.lower().endswith((".zip", *PACKED_ENDINGS))):
                table.watch = watch  # the others are read from a copy
        return tables

    def among(self, paths: Sequence[Path], depth: int = 0) -> list[RawTable]:
        """The tables in a folder or an archive, where other files are to be expected."""
        data = [path for path in paths if _wanted(path.name) and ending(path.name) in _DATA]
        data = [path for path in data if stem(path.name) not in _TRUTH]
        named = [path for path in data if stem(path.name).lower() in schema.REGISTRY]
        if own := {stem(path.name).lower() for path in named} >= set(schema.TABLES):
            data = named
        for path in paths:
            if path.name == MANIFEST:
                self.manifests[path.parent] = manifest = read_manifest(path.parent)
                for name in schema.TABLES:
                    require_table(path.parent, manifest, name)
        best: dict[tuple[Path, str], Path] = {}
        for path in sorted(data, key=lambda path: _DATA.index(ending(path.name))):
            best.setdefault((path.parent, stem(path.name).lower()), path)
        archives = [p for p in paths if ending(p.name) == ".zip" and _wanted(p.name)]
        archives = archives if all(ending(path.name) in _R for path in data) else []
        tables: list[RawTable] = []
        saved = [path for path in best.values() if ending(path.name) in _R]
        found = [*sorted(set(best.values()) - set(saved), key=paths.index), *archives]
        for path in [*found, *saved]:
            if (
                path in saved[:1]
                and not own
                and any(self.expected(k) for t in tables for k in t.positions)
            ):
                break  # R files beside a survey's own are copies and results of it
            try:
                tables += self.tables(path, depth)
            except FertsqlError:
                if ending(path.name) != ".txt":  # which is more often a read-me than data
                    raise
        return tables

    def _file(self, given: Path, depth: int) -> list[RawTable]:
        path, name = given, given.name
        start = _start(path)
        for signature, opener in COMPRESSED.items():
            if start.startswith(signature):
                path = self.workspace.decompress(path, opener)
                start = _start(path)
                break
        if start[8:12] == b"DUCK":
            raise FertsqlError(
                f"{name} is a DuckDB database. Name it as the engine, and its schema as DATA: "
                f"`fertsql tfr main --engine {shlex.quote(str(given))}`."
            )
        signed = (form for signature, form in _SIGNATURES.items() if start.startswith(signature))
        form = next(signed, ending(name))
        if stata_layout.version(start):
            return [Stata(path, name, self.encoding, self.threads)]
        if form in _R:
            return list(r_frames(path, name, self.encoding))
        if form == ".zip":
            return self._zip(path, name, depth)
        if form == ".parquet":
            return [Parquet(path, name, self.threads)]
        if form in _STATISTICAL:
            from fertsql.sources.readers.statistical import Statistical

            return [Statistical(path, name, form, self.encoding)]
        if form in _UNREAD and (form != ".xls" or start.startswith(b"\xd0\xcf")):
            raise _unread(name, form)
        if form not in (".csv", ".tsv"):
            dictionary, script = (self._layout(given, kind) for kind in LAYOUTS)
            if dictionary and script and script.stem.lower() != dictionary.stem.lower():
                script = script if script in self.dictionaries else None
            if layout := dictionary or (script if script and read_do_file(script).infix else None):
                return [FixedWidth(path, name, layout, script, self.encoding)]
        table = Delimited(path, name, self.expected, self.encoding, self.threads)
        if form == ".dat" and not any(map(self.expected, table.positions)):
            raise FertsqlError(
                f"{name} seems to be of fixed width, and has no dictionary. Put "
                f"{stem(name)}.dct or .do beside it, or name the dictionary after the file."
            )
        return [table]

    def _zip(self, path: Path, name: str, depth: int) -> list[RawTable]:
        try:
            with zipfile.ZipFile(path) as archive:
                members = archive.namelist()
        except (*FAILURES, NotImplementedError, ValueError) as error:
            raise damaged(name, error) from error
        if "xl/workbook.xml" in members:
            from fertsql.sources.readers.workbook import sheets

            return list(sheets(path, name, self.expected))
        if ending(name) in _UNREAD:
            raise _unread(name, ending(name))
        if depth == _DEEPEST:
            raise FertsqlError(f"{name} lies too deep inside other archives. Unpack it yourself.")
        tables = self.among(self.workspace.unzip(path, _wanted), depth + 1)
        if not tables:
            raise FertsqlError(
                f"{name} holds no data file. fertsql looks for {listing(_DATA, 20)}."
            )
        return tables

    def _layout(self, path: Path, kind: str) -> Path | None:
        """The one of the same name; else the only one, named or lying beside the file."""
        beside = [p for p in sorted(path.parent.iterdir()) if p.suffix.lower() == kind]
        named = [p for p in self.dictionaries if p.suffix.lower() == kind]
        base = stem(path.name).lower().removesuffix("data")  # NSFG: FemRespData, FemRespSetup
        for dictionary in [*named, *beside]:
            if dictionary.stem.lower().removesuffix("setup").removesuffix("data") == base:
                return dictionary
        if len(named) == 1:
            return named[0]
        data = [p for p in path.parent.iterdir() if ending(p.name) == ".dat"]
        return beside[0] if len(beside) == 1 and data == [path] else None


def _wanted(name: str) -> bool:
    known = ending(name) in (*_DATA, *LAYOUTS, ".zip", ".sas7bcat") or name == MANIFEST
    return known and not name.startswith((".", "~$"))


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(32)


def _unread(name: str, form: str) -> FertsqlError:
    return FertsqlError(
        f"{name} is a {form} file (or one locked with a password), which fertsql does not read. "
        "Save it as CSV, xlsx, Stata or Parquet."
    )
