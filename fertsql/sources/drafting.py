"""Draft a mapping for an unknown file, from the names and labels of its columns."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Annotated

import pandas as pd

from fertsql import schema
from fertsql._version import __version__
from fertsql.base import files, messages
from fertsql.base.errors import FertsqlError
from fertsql.base.keywords import spelled_out
from fertsql.base.names import fold
from fertsql.sources.converted import open_tables
from fertsql.sources.mapping import binding, recoding
from fertsql.sources.mapping.parsing import OWN, preset_mapping
from fertsql.sources.mapping.rules import SLOT, Rule
from fertsql.sources.readers import Reader
from fertsql.sources.readers.archives import Workspace
from fertsql.sources.readers.columns import RawColumns, as_text
from fertsql.sources.readers.table import RawTable
from fertsql.sources.recognition import Mappings, detect

_BORN = r"birth|born|\bdob\b|\bbd|\bnac|naiss"
_CHILD = r"child|kid|baby|hijo|enfant|preg|deliver"
_DATED = r"date|cmc|\bdob\b|\bcm\b|fecha|\bdt\b"
_PARTS = {"year": r"year|\byr\b|\by\b|\bano\b|annee", "month": r"month|\bmo\b|\bm\b|\bmes\b|mois"}
# The words in a name or label that suggest each of our columns.
_HINTS = {
    "woman_id": r"^id\b|caseid|(woman|mother|respondent|resp|case|mujer) ?(id|no|num)",
    "birth_cmc": rf"^(?!.*({_CHILD}|first|last|place|ever)).*({_BORN})",
    "interview_cmc": r"interview(?!er)|intv|\bdoi\b|\bint\b|entrev|enquete|survey date",
    "weight": r"^(?!.*(birth|kg|body)).*(weight|wgt|\bwt\b|\bpeso|\bpond)",
    "stratum": r"strat|estrato",
    "psu": r"\bpsu\b|cluster|conglom|grappe|sampling unit",
    "all_women_factor": r"all wom|awfact",
    "first_union_cmc": r"marriage|union|\bdom\b|wedding|married",
    "in_union": r"in union|currently married|marital",
    "sterilization_cmc": r"steril|tubal|ligation",
    "sterilization_reason": r"(?=.*steril)(?=.*(reason|why))",
    "wants_more": r"wants? (more|another)|desire",
    "last_birth_wanted": r"(?=.*last)(?=.*wanted)",
    "ideal_children": r"ideal",
    "fecund": r"\bfecund",
    "pregnant": r"^(?!.*month).*pregnant",
    "months_pregnant": r"(?=.*month)(?=.*pregnant)",
    "method": r"method|metodo",
    "amenorrheic": r"amenorr",
    "end_cmc": rf"{_BORN}|\bend|deliver|^(?=.*({_CHILD}))(?=.*({_DATED}))",
    "outcome": r"outcome|result",
    "gestation_months": r"gestation",
    "sex": r"\bsex|gender",
    "alive": r"alive|surviv|\bvivo",
    "age_at_death_months": r"(?=.*age)(?=.*(death|died))",
    "wanted": r"wanted",
    "contraceptive_failure": r"failure",
}
_CODED = ("boolean", "text")


@spelled_out
def draft_mapping(
    *sources: Annotated[
        files.PathLike | pd.DataFrame, "The women's file and, if it is separate, the births' file."
    ],
    out: Annotated[
        files.PathLike | None, "A file to write the draft to. An existing file is never replaced."
    ] = None,
) -> str:
    """A mapping in TOML for a survey's files.

    Columns are guessed from their names and labels, so check each line.
    """
    if out is not None and Path(out).expanduser().exists():
        raise FertsqlError(f"'{out}' exists, and may hold your edits. Name a new file.")
    if not sources:
        raise FertsqlError("No data was given. Name the women's file, and the births' if separate.")
    with closing(Workspace()) as workspace:
        reader = Reader(workspace, Mappings(None, None).expects)
        tables = [table for group in open_tables(sources, reader) for table in group]
        presets = [preset for preset in map(detect, tables) if preset not in (None, OWN)]
        lines = _known(str(presets[0])) if presets else _unknown(tables)
        text = "\n".join([*lines, f"\n# Drafted by fertsql {__version__}."]) + "\n"
    if out is not None:
        with files.replacing(out) as draft:
            draft.write_text(text, encoding="utf-8")
    return text


def _known(preset: str) -> Iterator[str]:
    mapping = preset_mapping(preset)
    yield f"# This is a {preset.upper()} file, which needs no mapping. To change one of"
    yield "# the preset's choices, remove the # from its line and name your column."
    yield f'preset = "{preset}"'
    for table, section in (
        ("women", mapping.women),
        ("pregnancies", mapping.layouts["pregnancies"][-1]),
    ):
        yield f"\n[{table}]"
        for name in schema.TABLES[table]:
            if rules := section.columns.get(name):
                yield f'# {name} = ""  # now {", else ".join(map(str, rules))}'
            elif (table, name) != ("pregnancies", "woman_id"):
                yield f'# {name} = ""  # {_about(table, name)}'


def _unknown(tables: Sequence[RawTable]) -> Iterator[str]:
    women = max(tables, key=lambda table: _likeness(table, "women"))
    others = [table for table in tables if table is not women]
    births = max(others, key=lambda table: _likeness(table, "pregnancies"), default=None)
    patterns = _repeating(women)
    numbered = {key for pattern in patterns for key in binding.numbered(women, pattern).values()}
    single = {key: words for key, words in _words(women).items() if key not in numbered}
    yield "# A draft, guessed from the names and labels of the columns: check every line."
    yield '# Dates may be century month codes, ISO dates, or { year = "...", month = "..." }.'
    yield f'preset = "{OWN}"'
    yield from _section("women", women, single, named=births is not None)
    if births:
        yield from _section("pregnancies", births, _words(births), named=True)
    else:
        yield from _section("pregnancies", women, patterns, named=False)
    for table in filter(None, (women, births)):
        yield f"\n# Columns of {_comment(table.name)}:"
        for name in filter(None, table.header):
            yield f"#   {_comment(name + '  ' + table.titles.get(name, ''))}"


def _about(table: str, name: str) -> str:
    text = schema.REGISTRY[table].columns[name].description
    return text[0].lower() + text[1:].rstrip(".")


def _words(table: RawTable) -> dict[str, str]:
    """For each column, its name and label as plain words."""
    return {
        key: fold(f"{key} {table.titles.get(table.spelling(key), '')}").replace("_", " ")
        for key in table.positions
    }


def _repeating(table: RawTable) -> dict[str, str]:
    """The words of each pattern, such as child_{n}_dob, that several columns follow."""
    words = _words(table)
    shapes = {key: re.sub(r"\d+(?=\D*$)", SLOT, key) for key in words}
    counts = Counter(shapes.values())
    return {
        shape: re.sub(r"\d+", " ", words[key])
        for key, shape in reversed(shapes.items())
        if counts[shape] > 1 and len(shape) > len(SLOT) + 1
    }


def _matching(name: str, words: Mapping[str, str]) -> list[str]:
    hint = _HINTS.get(name, name)
    return [key for key, text in words.items() if key == name or re.search(hint, text)]


def _likeness(table: RawTable, role: str) -> int:
    names = ["interview_cmc", "weight", "psu"] if role == "women" else ["end_cmc", "sex", "alive"]
    return sum(bool(_matching(name, _words(table))) for name in names)


def _guess(name: str, words: Mapping[str, str]) -> dict[str, str]:
    """The keys for `column`, or for `year` and `month`; none if nothing fits."""
    keys = _matching(name, words)
    if name in keys or not name.endswith("_cmc"):
        return {"column": name if name in keys else keys[0]} if keys else {}
    keys = [key for key in keys if not re.search(r"\bage\b|order|weight|reason", words[key])]
    whole = [key for key in keys if re.search(r"cmc|century", words[key])]
    parts = {part: [k for k in keys if re.search(p, words[k])] for part, p in _PARTS.items()}
    if not whole and all(parts.values()) and parts["year"][0] != parts["month"][0]:
        return {part: found[0] for part, found in parts.items()}
    keys = whole or [key for key in keys if key not in parts["year"]]
    keys.sort(key=lambda key: not re.search(_DATED, words[key]))
    return {"column": keys[0]} if keys else {}


def _section(role: str, table: RawTable, words: Mapping[str, str], named: bool) -> Iterator[str]:
    yield f"\n[{role}]"
    if named and table.title:
        yield f"table = {_quoted(table.title)}"
    wide = role == "pregnancies" and not named
    guesses = {name: _guess(name, words) for name in schema.TABLES[role]}
    examples = {
        key: next(iter(binding.numbered(table, key).values()), key)
        for guess in guesses.values()
        for key in guess.values()
    }
    with messages.capture():
        raw = table.read(examples.values(), most=1000) if examples else None
    taken: set[str] = set()
    for name, guess in guesses.items():
        if wide and name == "woman_id":
            continue
        required = "required: " * schema.REGISTRY[role].columns[name].required
        required = required if named or name != "woman_id" else ""
        about = (
            required
            + _about(role, name)
            + f", with {SLOT} for its number" * bool(wide and required)
        )
        found = {part: examples[key] for part, key in guess.items()}
        if raw is None or not guess or taken & set(guess.values()):
            yield f'# {name} = ""  # {about}'
            continue
        spelt = {part: key if SLOT in key else table.spelling(key) for part, key in guess.items()}
        fields = ", ".join(f"{part} = {_quoted(column)}" for part, column in spelt.items())
        rule = _quoted(spelt["column"]) if "column" in spelt else f"{{ {fields} }}"
        seen = f"{about}; holds {_examples(raw, next(iter(found.values())))}"
        if _reads(raw, role, name, found):
            taken.update(guess.values())
            yield f"{name} = {rule}  # {seen}"
        elif schema.kind_of(role, name) in _CODED:
            ours = schema.REGISTRY[role].columns[name].choices[:4] or ("true", "false")
            values = ", ".join(f"{value} = []" for value in ours)
            yield f"# {name} = {{ {fields}, values = {{ {values} }} }}  # {seen}"
        else:
            yield f"{'' if required else '# '}{name} = {rule}  # {seen}"


def _reads(raw: RawColumns, role: str, name: str, found: Mapping[str, str]) -> bool:
    """Whether the column's values are of the right kind as they stand."""
    rule = Rule("column" if "column" in found else "year_month", tuple(found.values()))
    try:
        with messages.capture():
            values = recoding.recode(raw, rule, role, name)
    except FertsqlError:
        return False
    return not (name.endswith("_cmc") and (values.dropna() < 100).any())  # ages, or yes and no


def _examples(raw: RawColumns, key: str) -> str:
    column = raw.columns[key]
    labels = {as_text(code): label for code, label in column.labels.items()}
    texts = [as_text(value) for value in column.values[: 8 if len(column.values) <= 8 else 3]]
    return (
        _comment(", ".join(f"{text} {labels.get(text, '')}".strip() for text in texts)) or "nothing"
    )


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comment(text: str) -> str:
    return " ".join(messages.printable(text).split())[:160]
