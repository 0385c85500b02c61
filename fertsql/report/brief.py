"""The two pages that open the report: large figures, sentences to quote, plots and cautions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

import pandas as pd

from fertsql.report import charts, indicators, key_results, quality, result_tables
from fertsql.report.document import Brief, Passage, PrintedTable, Tile
from fertsql.report.findings import Finding
from fertsql.report.indicators import Indicator
from fertsql.report.phrases import (
    INCOMPLETE,
    MOST_NAMED,
    caution,
    counted,
    groups,
    incomplete,
    joined,
    records,
)
from fertsql.report.quality import Suspect

# What two pages hold.
_MOST_CHARTS, _MOST_ROWS, _FEWEST_TILES = 4, 12, 4
# The room for cautions on the second page, and what takes from it, in characters of their text.
_ROOM, _TABLE, _ROW, _OVERFLOW, _LINE_END = 2600, 500, 150, 800, 60
_LEAST_ROOM, _LONG_HEADING = 450, 60
_SUBJECTS = {
    "Fertility": ("tfr", "asfr", "trend", "change"),
    "Use and method mix": ("prevalence",),
    "Need for family planning": ("need",),
    "Impact of contraception": ("impact", "averted"),
    "Discontinuation": ("discontinuation",),
}


def compose(
    found: Mapping[str, Finding], opening: Sequence[str], suspect: Suspect, heading: str
) -> Brief:
    """`opening` are the warnings about the file, and `suspect` the indices that it fails.

    A long `heading` calls for small print.
    """
    found = {**found, "tfr": _within_ages(found["tfr"])}
    if "trend" in found and found["trend"].warnings:  # its sentence could not be quoted alone
        del found["trend"]
    whole = {name: one.overall for name, one in found.items() if one.overall is not None}
    parts = {name: one.result for name, one in found.items() if one.result is not None}
    parts = {name: result for name, result in parts.items() if result is not whole.get(name)}
    pooled = any(groups(result) for result in whole.values())
    shown = indicators.available(whole)
    tables = [result_tables.of_groups(shown, each) for each in [whole] * pooled + [parts]]
    fitting: list[PrintedTable] = []
    for table in tables:
        if 0 < len(table.rows) <= _MOST_ROWS - sum(len(each.rows) for each in fitting):
            fitting.append(table)
    # Subgroups that no table shows are put in words.
    spoken = parts if tables[-1] not in fitting else {}
    if "tfr" in parts and len(tables[-1].rows) <= MOST_NAMED and not pooled:
        spoken["tfr"] = parts["tfr"]
    drawn = dict(islice(charts.available(whole), _MOST_CHARTS))
    over_time = found["tfr"].noted("ages")[:1] + key_results.over_time(whole, suspect)
    passages, lacking, faults = [], [], []
    for title, names in _SUBJECTS.items():
        own = [one for one in shown if one.analysis in names]
        if sentences := key_results.said(own, whole, spoken, over_time):
            passages.append(Passage(title, sentences, [drawn[n] for n in names if n in drawn]))
        elif found[names[0]].faulty:
            faults.append(f"{title} is left out. {found[names[0]].reason}")
        else:
            lacking.append(title.lower())
    surveys = fitting.pop(0) if tables[0] in fitting and pooled else None
    subgroups = fitting[0] if fitting else None
    room = _ROOM - (_TABLE + _ROW * len(subgroups.rows) if subgroups else 0)
    if len(spoken) > 1 or (surveys and surveys.rows[3:]):
        room -= _OVERFLOW  # the first page may pass a subject to the second
    cautions = [*_daggers(shown, found), *faults, *opening, *quality.cautions(suspect)]
    cautions += _warnings(found, opening)
    wordy = len(heading) > _LONG_HEADING or sum(map(len, cautions)) > _ROOM / 3
    return Brief(
        [] if pooled else _tiles(shown, whole),
        surveys,
        passages,
        subgroups,
        f"These data give no figures on {joined(lacking, 'or')}." if lacking else "",
        cautions,
        _those_that_fit(cautions, max(room, _LEAST_ROOM)),
        crowded=pooled or bool(parts) or wordy,
    )


def _within_ages(found: Finding) -> Finding:
    """A survey that ends at 44 lacks the last age group by design, and a sentence says so."""
    if not found.noted("ages") or found.result is None or found.overall is None:
        return found
    result, overall = (
        rows.assign(empty_bins=(rows["empty_bins"] - 1).clip(lower=0))
        for rows in (found.result, found.overall)
    )
    return replace(
        found, result=overall if found.result is found.overall else result, overall=overall
    )


def _tiles(shown: Sequence[Indicator], whole: Mapping[str, pd.DataFrame]) -> list[Tile]:
    main = [one for one in shown if one.rank == "main"]
    spare = [one for one in shown if one.rank == "spare"][: max(0, _FEWEST_TILES - len(main))]
    tiles = []
    for one in (one for one in shown if one in main or one in spare):
        (row,) = records(one.rows(result := whole[one.analysis]))
        tiles.append(Tile(one.label(result), *one.cell(row), caution(row)))
    return tiles


def _daggers(shown: Sequence[Indicator], found: Mapping[str, Finding]) -> list[str]:
    results = [(one, found[one.analysis]) for one in shown]
    rows = [
        row
        for one, finding in results
        for result in (finding.overall, finding.result)
        if result is not None
        for row in records(one.rows(result))
    ]
    return [
        f"{INCOMPLETE} No woman was observed at some of the ages or durations that this total "
        "should cover, so it leaves them out."
    ] * any(map(incomplete, rows))


def _warnings(found: Mapping[str, Finding], opening: Sequence[str]) -> list[str]:
    """Each once, and those of subgroups last. The TFR repeats those of the rates by age."""
    said = [
        (text in found[name].of_subgroups, title, text)
        for title, names in _SUBJECTS.items()
        for name in names
        if name in found and name != "asfr"
        for text in (*found[name].warnings, *found[name].noted("assumption"))
    ]
    first: dict[str, str] = {}
    for _, title, text in sorted(said, key=lambda one: one[0]):
        first.setdefault(text, f"{title}: {text}")
    return [first[text] for text in first if text not in opening]


def _those_that_fit(cautions: Sequence[str], room: int) -> list[str]:
    kept = []
    for text in cautions:
        if (needed := len(text) + _LINE_END) <= room:
            kept.append(text)
            room -= needed
    if left := len(cautions) - len(kept):
        more = counted(left, "caution does", "cautions do")
        kept.append(f"{more} not fit here. The full report has every caution.")
    return kept
