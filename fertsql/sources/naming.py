"""What to call a survey and its columns in a plot, a report or a labelled file."""

import re
import tomllib
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from fertsql.base.errors import FertsqlError, listing
from fertsql.base.names import fold

ONLY = ""  # the key of the name, if the data are one survey and so have no column `survey`
_MEANINGLESS = re.compile(
    r"(the|my|raw|data|dataset|dataframe|survey|women|wm|files?|input|csv|parquet|\d\b|_"
    r"|main|public|on_|duckdb|postgresql|spark)*"  # a warehouse's schema goes by 'main on DuckDB'
)
_DHS_CODE = re.compile(r"[A-Z]{2}\d|(?i:[a-z]{2}[bgik]r\d\w(fl|dt|sv|sd))")  # KE7, or KEIR72FL


def survey_name(own: str, years: Sequence[int], preset: str = "none", code: str = "") -> str:
    """From the name of its file or folder, its years of fieldwork and its code, such as v000."""
    first, last = min(years, default=""), max(years, default="")
    if (preset, first) == ("nsfg", 2002):  # that round is known by the year in which it began
        last = first
    when = str(first) if first == last else f"{first}-{last}"
    if preset == "dhs" and (code := code or (own if _DHS_CODE.fullmatch(own) else "")):
        country = _known()["countries"].get(letters := code[:2].upper())
        other = "DHS model data" if letters == "ZZ" else f"DHS {code}"
        return f"{f'{country} DHS' if country else other} {when}".strip()
    if preset == "nsfg":
        return f"NSFG {when}".strip()
    if code[:1].isalpha() and preset == "ipums-dhs":  # the label of a sample, such as Kenya 2014
        return f"IPUMS-DHS {code}"
    telling = not _MEANINGLESS.fullmatch(fold(own))
    if preset == "none" and (telling or not when):
        return own
    kind = {"none": "Survey", "simulated": "Simulated survey"}.get(preset, preset.upper())
    return f"{kind} {when}".strip() + f" ({code or own})" * bool(code or telling)


def stored_names(manifest: Mapping[str, Any], own: str) -> dict[str, str]:
    """Those in a manifest. For one that has none, what its record of the import shows."""
    if manifest.get("names"):
        return dict(manifest["names"])
    if manifest.get("source") == "simulated":
        return {ONLY: survey_name(own, (), "simulated")}
    try:
        names = {
            one["name"]: survey_name(
                one["name"], [int(month[:4]) for month in one["interviews"]], one["preset"]
            )
            for one in manifest.get("surveys", ())
            if one["preset"] != "none" or manifest["surveys"][1:]
        }
    except (AttributeError, KeyError, TypeError, ValueError):  # it was edited, and must still open
        return {}
    return told_apart(names) if len(names) > 1 else dict(zip([ONLY], names.values(), strict=False))


def told_apart(names: Mapping[str, str]) -> dict[str, str]:
    """Surveys of one name get their values of `survey` after it."""
    uses = Counter(names.values())
    return {value: f"{name} ({value})" if uses[name] > 1 else name for value, name in names.items()}


def given_names(name: str | Sequence[str] | None) -> list[str]:
    if name is None:
        return []
    names: Sequence[Any] = name if isinstance(name, list | tuple) else [name]
    if not all(isinstance(one, str) and one.strip() for one in names):
        raise FertsqlError("--name must be some text, such as 'Kenya 2014'.")
    tidy = [" ".join(one.encode(errors="replace").decode().split()) for one in names]
    if len(set(tidy)) < len(tidy):
        raise FertsqlError("--name gives two surveys the same name.", "Give each its own.")
    return tidy


def renamed(names: Mapping[str, str], given: Sequence[str]) -> dict[str, str]:
    """The user's names, if there are any, for the surveys in their order."""
    if not given:
        return dict(names)
    if len(given) != len(values := list(names) or [ONLY]):
        raise FertsqlError(
            f"The number of surveys is {len(values)}, and that of names is {len(given)}.",
            f"Give --name once for each, in this order: {listing(names.values())}."
            if values[1:]
            else "Give --name once.",
        )
    return dict(zip(values, given, strict=True))


def usual_labels(preset: str | None) -> dict[str, str]:
    return dict(_known()["variable_labels"].get(preset, {}))


def tidy_label(text: str) -> str:
    """A file's variable label as a heading: 'AGE AT INTERVIEW (RECODE)' as 'Age at interview'."""
    text = " ".join(text.split()).removesuffix(" (RECODE)")
    return text.capitalize() if text.isupper() and " " in text else text[:1].upper() + text[1:]


@cache
def _known() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("names.toml").read_text(encoding="utf-8"))
