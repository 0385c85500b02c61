"""A source that is read and converted: anything but a Parquet survey folder."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import duckdb
import pandas as pd
from sqlglot import exp

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.base.files import PathLike
from fertsql.base.names import fold
from fertsql.sources import child_columns, extraction, naming, narrowing, pooling
from fertsql.sources.base import Source
from fertsql.sources.detection import find_surveys
from fertsql.sources.folder import create_table
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.mapping.rules import SLOT
from fertsql.sources.paths import existing, unlisted
from fertsql.sources.plans import Plan
from fertsql.sources.readers import LAYOUTS, Reader, ending
from fertsql.sources.readers.archives import Workspace
from fertsql.sources.readers.frames import Frame
from fertsql.sources.readers.table import RawTable
from fertsql.sources.recognition import Mappings

Data = Sequence[PathLike | pd.DataFrame]

_MOST_THREADS = 4  # for reading; Python's own lock leaves little for more to gain
_DROP = {"women": "DROP TABLE IF EXISTS women", "pregnancies": "DROP TABLE IF EXISTS pregnancies"}
_DESCRIBED = (".dat", ".txt", ".raw")  # by a dictionary
FEW_COLUMNS = 100  # a table of no known survey with no more covariates than this is read whole


class Converted(Source):
    """Tables in the connection, to which columns of the women's file can be added later.

    With `keep`, the survey's usual covariates and those named are loaded at once. So is any column
    that a word of the texts in `likely` names, which saves a second pass through the file. A
    preset gives only the standard columns of the `scope`.
    """

    def __init__(
        self,
        connection: duckdb.DuckDBPyConnection,
        data: Data,
        *,
        preset: str | None = None,
        mapping: PathLike | None = None,
        name: str | Sequence[str] | None = None,
        keep: Sequence[str] | None = None,
        likely: Sequence[str] = (),
        scope: narrowing.Scope = "all",
    ) -> None:
        data, given = unlisted(data), naming.given_names(name)
        super().__init__(listing(map(_name, data), 4))
        self.reviewed = True
        self._connection, self._workspace = connection, Workspace()
        try:
            words = {fold(word) for text in likely for word in (text, *re.findall(r"\w+", text))}
            mappings = Mappings(preset, mapping, narrowing.widened(scope, words))
            ((threads,),) = connection.sql("SELECT current_setting('threads')").fetchall()
            threads = min(threads, _MOST_THREADS)
            reader = Reader(self._workspace, mappings.expects, mappings.encoding, threads)
            self._plans = list(map(Plan.of, find_surveys(open_tables(data, reader), mappings)))
            asked = None if keep is None else self._resolve(keep)
            self.extracts = [
                extract
                for plan in self._plans
                for extract in extraction.extract(plan, _first_columns(plan, asked, words))
            ]
            homes = (extract.found.women.home or Path() for extract in self.extracts)
            manifests = [reader.manifests.get(home, {}) for home in homes]
            for extract, manifest in zip(self.extracts, manifests, strict=True):
                extract.labels |= self.heed(manifest, extract.women.columns)
                extract.refusals |= manifest.get("refusals", {})
                self.refusals |= extract.refusals
            if len(given) == len(self.extracts):  # the names are then the values of `survey` too
                for extract, own in zip(self.extracts, given, strict=True):
                    extract.part = replace(extract.part, name=own)
            self.names = naming.renamed(pooling.full_names(self.extracts, manifests), given)
            if len(self.extracts) > 1:
                self.pooled = pooling.own_facts(self.extracts, self.pooled)
            self._store(("women", "pregnancies"))
            loaded = {fold(column) for one in self.extracts for column in one.women}
            for key in sorted((asked or set()) - loaded):
                self.load_of_children(key)
            pooling.doubt_unlabelled(self.extracts, words | (asked or set()))
        except BaseException:
            self.close()
            raise

    @property
    def unloaded(self) -> Sequence[str]:
        loaded = {fold(name) for extract in self.extracts for name in extract.women.columns}
        if len(self.extracts) > 1:
            loaded.add(pooling.SURVEY)
        offered = {key: name for plan in self._plans for key, name in plan.offered().items()}
        return [name for key, name in offered.items() if key not in loaded]

    def load_columns(self, names: Sequence[str]) -> None:
        keys = self._resolve(names).intersection(map(fold, self.unloaded))
        if not keys:
            return
        for plan in self._plans:
            if wanted := {key: name for key, name in plan.offered().items() if key in keys}:
                found = plan.found
                cells = extraction.read(found.women, wanted, found.mapping)
                for extract in (extract for extract in self.extracts if extract.found is found):
                    extract.add_covariates(cells, wanted)
        with messages.capture():  # pooling has said its piece
            self._store(("women",))
        pooling.doubt_unlabelled(self.extracts, keys)

    def variables(self, columns: Sequence[str]) -> list[str]:
        found = self._plans[0].found
        known = {**found.mapping.women.columns, **found.history.section.columns}
        rules = (known[name][0] for name in columns if known.get(name))
        names = {name.removesuffix(f"_{SLOT}") for rule in rules for name in rule.sources}
        return sorted(names - {*columns, *found.women.positions})

    def load_of_children(self, name: str) -> bool:
        key = fold(name)
        if schema.kind_of("pregnancies", key):
            return False
        if not sum(child_columns.add(plan, self.extracts, key) for plan in self._plans):
            return False
        with messages.capture():  # pooling has said its piece
            self._store(("women", "pregnancies"))
        return True

    def optional_frame(self, name: str) -> pd.DataFrame | None:
        """Convert an optional table. None if no survey has rows of it."""
        for plan in self._plans:
            extraction.add_table(plan, self.extracts, name)
        for extract in self.extracts:
            self.refusals |= extract.refusals
        return pooling.pool_optional(self.extracts, name)

    def _read_table(self, name: str) -> exp.Expr | None:
        frame = self.optional_frame(name)
        return create_table(self._connection, name, frame, text_ids=self._text_ids)

    def close(self) -> None:
        self._workspace.close()

    def _resolve(self, names: Sequence[str]) -> set[str]:
        """The keys of these columns, in any of the files of women or of births."""
        known = [key for plan in self._plans for key in plan.found.women.positions]
        births = (h for plan in self._plans for h in (plan.found.history, *plan.found.fallbacks))
        known += [key for one in births if not one.wide for key in one.table.positions]
        return {fold(n) if fold(n) in known else choose("column", n, known) for n in names}

    def _store(self, tables: Sequence[str]) -> None:
        only = self.extracts[0]
        women, pregnancies, self.labels = (
            pooling.pool(self.extracts)
            if len(self.extracts) > 1
            else (only.women, only.tables["pregnancies"], only.labels)
        )
        self.presets |= {extract.found.mapping.preset for extract in self.extracts}
        self._label_variables()
        whole_ids = all(frame["woman_id"].dtype.kind == "i" for frame in (women, pregnancies))
        whole_ids |= pregnancies.empty and women["woman_id"].dtype.kind == "i"
        self._text_ids = not whole_ids
        for name in tables:
            self._connection.execute(_DROP[name])
            frame = women if name == "women" else pregnancies
            create_table(self._connection, name, frame, text_ids=self._text_ids)

    def _label_variables(self) -> None:
        """A mapping's labels hold over a file's, and a file's over a preset's. The first wins."""
        usual, theirs, mapped = dict[str, str](), dict[str, str](), dict[str, str]()
        for extract in reversed(self.extracts):
            usual |= naming.usual_labels(extract.found.mapping.preset)
            theirs |= extract.variable_labels()
            mapped |= extract.found.mapping.variable_labels
        self.variable_labels = usual | self.variable_labels | theirs | mapped


def open_tables(data: Data, reader: Reader) -> list[list[RawTable]]:
    """The tables of each path or DataFrame."""
    paths = [existing(item) for item in data if not isinstance(item, pd.DataFrame)]
    if len({path.resolve() for path in paths}) < len(paths):
        raise FertsqlError("The same file is given twice, which would count its women twice.")
    reader.dictionaries = [path for path in paths if ending(path.name) in LAYOUTS]
    groups: list[list[RawTable]] = []
    for number, item in enumerate(data, 1):
        if isinstance(item, pd.DataFrame):
            groups.append([Frame(item, f"DataFrame {number}" if data[1:] else "The DataFrame")])
            continue
        path = existing(item)
        if path in reader.dictionaries:
            if len(paths) > len(reader.dictionaries):
                continue
            start, beside = path.stem.lower().removesuffix("setup"), sorted(path.parent.iterdir())
            described = [p for p in beside if p.name.lower().startswith(start)]
            if not (described := [p for p in described if ending(p.name) in _DESCRIBED]):
                raise FertsqlError(f"{path.name} is only a dictionary. Give its data file too.")
            path = described[0]
        tables = reader.tables(path)
        if not tables:
            raise FertsqlError(
                f"'{item}' holds no survey. A survey folder has women.parquet and "
                "pregnancies.parquet, or the same as CSV; `fertsql import` makes one."
            )
        for table in tables if len(tables) > 1 or path.is_dir() else ():
            table.origin = path.resolve()
        groups.append(tables)
    return groups


def _name(item: PathLike | pd.DataFrame) -> str:
    return "DataFrame" if isinstance(item, pd.DataFrame) else existing(item).resolve().name


def _first_columns(plan: Plan, asked: set[str] | None, words: set[str]) -> dict[str, str]:
    """The covariates to read along with the standard columns."""
    found, mapping, offered = plan.found, plan.found.mapping, plan.offered()
    whole = mapping.preset == OWN and (len(offered) <= FEW_COLUMNS or bool(found.women.origin))
    if whole and (asked is None or mapping.keep is None):
        return {key: name for key, name in offered.items() if key not in found.women.repeated}
    keys = words - found.women.repeated
    if asked is not None:
        keys |= asked | plan.feeding() | set(map(fold, mapping.keep or ()))
    return {key: name for key, name in offered.items() if key in keys}
