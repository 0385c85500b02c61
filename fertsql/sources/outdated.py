"""Say what importing a stored survey again would correct or add. `outdated.toml` lists both."""

import re
import tomllib
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.sources.manifest import OPTIONAL, READINGS, VERSION

_AGAIN = "Import or load the original survey files again"


class Reading(NamedTuple):
    """How a stored survey was read from its files. Every copy of the survey keeps this."""

    version: str
    source: str
    preset: str
    formats: list[str]  # empty if they are not known
    columns: list[str]  # with the names of its optional tables


def readings(manifest: Mapping[str, Any], columns: Collection[str]) -> list[Reading]:
    """Those of a manifest, given the women's columns. Simulated data were read from no file."""
    try:
        found = [Reading(**saved) for saved in manifest.get(READINGS, ())]
        if manifest.get("simulated") is False:
            found += _own(manifest, columns, copy=bool(found))
    except (AttributeError, KeyError, TypeError):  # it was edited, and the data must still open
        return []
    return found


def _own(manifest: Mapping[str, Any], columns: Collection[str], *, copy: bool) -> Iterator[Reading]:
    # Neither of the first two releases wrote its version, but only 0.2 knew optional tables.
    version = str(manifest.get(VERSION, "0.2" if OPTIONAL in manifest else "0.1"))
    source, tables = str(manifest["source"]), list(manifest.get(OPTIONAL, ()))
    for survey in manifest.get("surveys", ()):
        formats = [file.rpartition("(")[2].rstrip(")") for file in survey["files"]]
        read = [name for names in survey["columns"].values() for name in names]
        read += ["survey"] * (len(manifest["surveys"]) > 1)
        yield Reading(version, source, str(survey["preset"]), formats, [*read, *tables])
    if not (copy or "surveys" in manifest):  # only `import` lists them
        marked = (name for name, marks in _table()["marks"].items() if set(marks) & set(columns))
        endings = _table()["endings"]
        formats = [name for name in endings if any(end in source.lower() for end in endings[name])]
        yield Reading(version, source, next(marked, "none"), formats, [*columns, *tables])


def warn(stored: Iterable[Reading], need: str | None = None) -> None:
    """Of misreadings that bear on this need; with none, of those that bear on every analysis."""
    for reading in stored:
        changes = [change for change in _later(reading) if need in change.get("needs", [None])]
        if wrong := [change["corrects"] for change in changes if "corrects" in change]:
            added = [] if need else _adds(reading)
            messages.warn(
                f"fertsql {reading.version} stored {reading.source}. That version could misread "
                f"these: {'; '.join(wrong)}.",
                f"{_AGAIN} to correct this."
                + (f" That can also add {listing(added, 3)}." if added else ""),
            )


def remedy(stored: Iterable[Reading], missing: Collection[str]) -> str:
    """For a refusal, if the version that stored the survey could not read what is missing."""
    for reading in stored:
        if added := [name for name in _adds(reading) if name in missing]:
            return (
                f"Version {reading.version} of fertsql stored this survey, and did not read "
                f"{listing(added)}. {_AGAIN}."
            )
    return ""


def _adds(reading: Reading) -> list[str]:
    added = (name for change in _later(reading) for name in change.get("adds", ()))
    return [name for name in dict.fromkeys(added) if name not in reading.columns]


def _later(reading: Reading) -> Iterator[dict[str, Any]]:
    """The changes since the reading that can bear on its survey."""
    has = {"presets": [reading.preset], "formats": reading.formats, "columns": reading.columns}
    for change in _table()["change"]:
        fits = (set(change[key]) & set(own) for key, own in has.items() if own and key in change)
        if _number(change["version"]) > _number(reading.version) and all(fits):
            yield change


def _number(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)]


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
