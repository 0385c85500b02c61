"""Put the findings in order: key results first, then a section for each subject."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from fertsql._version import __version__
from fertsql.dataset import Dataset
from fertsql.plots import words
from fertsql.report import assumptions, result_tables, sentences
from fertsql.report.document import Document, Exhibit, Section
from fertsql.report.findings import AVERTED_CHANGE, Finding, facts
from fertsql.report.origin import Origin
from fertsql.report.sentences import counted, joined
from fertsql.tabulate.conditions import CHOSEN

# Each section's anchor, title and introduction, and the title of each analysis in it.
_OUTLINE = [
    (
        "fertility",
        "Fertility levels and trend",
        "The total fertility rate is the number of children that a woman would bear from age 15 "
        "to 49 at the period's birth rates.",
        {
            "tfr": "Total fertility",
            "asfr": "Fertility by age",
            "trend": "Trend",
            "change": "Change between periods",
        },
    ),
    (
        "parity",
        "Parity progression",
        "A progression ratio is the share of women with a given number of births who would have "
        "another within ten years, at the period's rates. The first is counted from first union.",
        {"ppr": "Progression ratios"},
    ),
    (
        "sterilization",
        "Sterilization",
        "Women count as sterilized if they have had an operation for contraceptive reasons.",
        {
            "prevalence": "Prevalence",
            "sterilized": "Proportion sterilized",
            "timing": "Age at the operation",
        },
    ),
    (
        "averted",
        "Births averted",
        "Births averted are those that sterilized women would have had at the birth rates of "
        "comparable women who are not sterilized. Each measure chooses those women differently, "
        "as the assumptions set out.",
        {"averted": "Births averted by each measure", "decompose": "What changed fertility"},
    ),
]
_SAYS: dict[str, Callable[[pd.DataFrame], list[str]]] = {
    "tfr": sentences.fertility,
    "trend": sentences.trend,
    "change": sentences.change,
    "ppr": sentences.progression,
    "prevalence": sentences.prevalence,
    "sterilized": sentences.sterilized,
    "timing": sentences.timing,
    "averted": sentences.averted,
    "decompose": sentences.decomposition,
}
_KEY = ("tfr", "change", "trend", "prevalence", "averted")
_ABOVE = "Cautions given earlier in this section apply here too."
_DISPLACED = (
    "Too many births are dated just over five years before the survey, as happens when they are "
    "moved back to avoid questions on young children. That exaggerates a recent decline."
)
# What it means for the results if an index of the whole sample is too high.
_SUSPECT = {
    "age_heaping": "Too many women give an age ending in 0 or 5, so rates by age are blurred.",
    "displaced_births": _DISPLACED,
    "displaced_birth_years": _DISPLACED,
    "repeated_births": "There are more twins than is plausible. If births were entered twice, "
    "every rate is too high.",
}
_MOST_WATERFALLS = 4


def compose(
    survey: Dataset, found: Mapping[str, Finding], options: Mapping[str, Any], origin: Origin
) -> Document:
    estimated = [each for name, each in found.items() if name != "check" and not each.reason]
    everywhere = [n for n in found["tfr"].notes if all(n in each.notes for each in estimated)]
    parts = {
        method: _exhibit(method, title, found[method], everywhere)
        for *_, titles in _OUTLINE
        for method, title in titles.items()
        if method in found
    }
    if AVERTED_CHANGE in found and (changed := found[AVERTED_CHANGE].result) is not None:
        parts["averted"].sentences[1:1] = sentences.averted_change(changed)
    quality = _quality(found["check"], origin)
    for part in (parts[method] for method in ("trend", "change") if method in parts):
        if _DISPLACED in quality.warnings and not part.reason:
            part.warnings.append(_DISPLACED)
    sections = [Section("quality", "Data quality", "", [quality])]
    for anchor, title, introduction, titles in _OUTLINE:
        exhibits = [parts[method] for method in titles if method in parts]
        _once_each(exhibits)
        sections.append(Section(anchor, title, introduction, exhibits))
    key = [text for method in _KEY if method in parts for text in parts[method].sentences]
    if (overall := found["tfr"].overall) is not None:
        parts["tfr"].sentences += sentences.childbearing(overall)
    about = [
        ("Data", origin.name + (" (simulated)" if origin.simulated else "")),
        ("Command", origin.command),
        ("Version", f"fertsql {__version__}"),
    ]
    stated = assumptions.listed(
        survey, found, options, [n for n in everywhere if not n.startswith(CHOSEN)]
    )
    caveats = _caveats(key, sections)
    sample = _sample(survey)
    if chosen := [note for note in found["tfr"].notes if note.startswith(CHOSEN)]:
        sample += f" {chosen[0]} The checks of the data are of all the women."
        key = [*chosen, *key]
    return Document(origin, sample, key, caveats, sections, stated, about)


def _exhibit(method: str, title: str, found: Finding, everywhere: list[str]) -> Exhibit:
    if found.result is None:
        return Exhibit(title, reason=found.reason)
    result, overall = found.result, found.overall
    both = [result] if overall is None or overall is result else [overall, result]
    said = []
    if method in _SAYS and (overall is not None or method not in _KEY):
        said = _SAYS[method](both[0])
    return Exhibit(
        title,
        [*said[:1], *_subgroups(method, result), *said[1:]],
        _drawn(method, result),
        result_tables.table(both),
        result_tables.sheet(both),
        list(found.warnings),
        [note for note in found.notes if note not in everywhere],
    )


def _subgroups(method: str, result: pd.DataFrame) -> list[str]:
    if method == "tfr":
        return sentences.by_subgroup("The total fertility rate was", result, "tfr")
    if method == "prevalence":
        rows = result[result["method"] == "sterilized"]
        lead = "The share sterilized was"
        return sentences.by_subgroup(lead, rows, "percent", decimals=1, unit="%")
    if method == "averted":
        lead = "The births averted per woman were"
        return sentences.by_subgroup(lead, sentences.headline(result), "births_averted")
    return []


def _drawn(method: str, result: pd.DataFrame) -> pd.DataFrame | None:
    """What is worth a figure beside the table."""
    if method in ("change", "timing", "prevalence") or (method == "tfr" and len(result) == 1):
        return None
    if method == "decompose" and (result["span"] == "total").sum() > _MOST_WATERFALLS:
        return result[result["measure"].isin(result["measure"].head(1))]
    return result


def _quality(found: Finding, origin: Origin) -> Exhibit:
    part = Exhibit("Checks of the data", reason=found.reason)
    part.warnings = list(dict.fromkeys([*facts(origin.opening, "warning"), *found.warnings]))
    part.notes = facts(origin.opening, "note")
    if (result := found.result) is None:
        return part
    failed = result[result["status"] == "found"]
    part.warnings += dict.fromkeys(_SUSPECT[name] for name in failed["check"] if name in _SUSPECT)
    levels = list(failed["level"])
    errors = counted(levels.count("error"), "kind of error", "kinds of error", "no errors")
    oddities = counted(levels.count("oddity"), "kind of oddity", "kinds of oddity", "no oddities")
    skipped = int((result["status"] == "skipped").sum())
    part.sentences = [
        f"The {len(result) - skipped} checks that these data allow found {errors} and {oddities}. "
        "An error is an impossible record. Results that it would affect are left out. An oddity "
        "is unusual but possible, and stays in the results."
    ]
    if skipped:
        part.notes.append(
            f"The data do not allow {counted(skipped, 'other check', 'other checks')}."
        )
    part.table = result_tables.checks(result)
    part.sheet = result.drop(columns="examples")  # respondents' ids
    return part


def _sample(survey: Dataset) -> str:
    counts, interviews = survey.audit.counts, survey.audit.interviews
    ends = dict.fromkeys(words.month(interviews[at][0]) for at in (0, -1))
    when = f"{'from' if len(ends) > 1 else 'in'} {' to '.join(ends)}"
    births = counted(counts["pregnancy_rows"] - counts["losses"], "live birth", "live births")
    return f"{counted(counts['interviews'], 'woman', 'women')}, interviewed {when}, with {births}."


def _caveats(key: list[str], sections: list[Section]) -> list[str]:
    missing = [s.title.lower() for s in sections if all(part.reason for part in s.exhibits)]
    warned = [s.title.lower() for s in sections if any(part.warnings for part in s.exhibits)]
    caveats = []
    if any(sentences.INCOMPLETE in text for text in key):
        caveats.append(
            f"{sentences.INCOMPLETE} No woman was observed at some of the ages or durations that "
            "this total should cover. They add nothing to it."
        )
    if missing:
        caveats.append(f"These data cannot support {joined(missing)}; each section says why.")
    if warned:
        caveats.append(f"Before quoting a figure, read the cautions under: {'; '.join(warned)}.")
    return caveats


def _once_each(exhibits: list[Exhibit]) -> None:
    """Within a section, a message is given only where it first applies."""
    seen: set[str] = set()
    for part in exhibits:
        above = [_ABOVE] if seen.intersection(part.warnings) else []
        part.warnings = [text for text in part.warnings if text not in seen]
        part.notes = [text for text in part.notes if text not in seen]
        seen.update(part.warnings, part.notes)
        part.warnings += above
