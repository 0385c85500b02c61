"""Put the findings in order: the brief first, then a section for each subject."""

from collections.abc import Mapping
from typing import cast

import pandas as pd

from fertsql._version import __version__
from fertsql.dataset import Dataset
from fertsql.plots import words
from fertsql.report import assumptions, brief, quality, result_tables, sentences
from fertsql.report.document import Document, Exhibit, Section
from fertsql.report.findings import Finding, Runner, facts
from fertsql.report.legend import legend
from fertsql.report.origin import Origin, scrub
from fertsql.report.outline import AVERTED_CHANGE, OUTLINE, SELECTION, Part, Subject
from fertsql.report.phrases import counted
from fertsql.report.plain import plain
from fertsql.report.quality import Suspect
from fertsql.tabulate.age_range import AgeRange

Found = Mapping[str, Finding]
_ABOVE = "Cautions given earlier in this section apply here too."
_UNNOTED = ("check", SELECTION, AVERTED_CHANGE)
_TOTALS = (
    "In the sections below, a figure that names no survey is a total over the surveys. A survey "
    "whose weights add up to more counts for more in it."
)


def compose(runner: Runner, main: Found, found: Found, origin: Origin, title: str) -> Document:
    """The brief is made from the `main` findings, and the sections from those `found`."""
    survey = runner.survey
    estimated = [one for name, one in found.items() if name not in _UNNOTED and not one.error]
    everywhere = [n for n in estimated[0].notes if all(n in one.notes for one in estimated)]
    chosen = estimated[0].noted("condition")
    condition = " ".join(chosen)
    if survey.surveys and chosen:  # each survey has its own count
        condition = plain(survey, words.women(cast(pd.DataFrame, estimated[0].result)), typed=True)
    said = [*everywhere, *chosen, *main["tfr"].noted("ages")]
    suspect = quality.suspect(survey, main["tfr"].overall)
    sections = [_section(subject, found, said, suspect) for subject in OUTLINE]
    sections = [section for section in sections if section.exhibits]
    warnings, notes = (list(facts(survey, origin.opening, of)) for of in ("warning", "note"))
    if "check" in found:
        checks = quality.exhibit(
            found["check"],
            [*warnings, *quality.cautions(suspect)],
            notes + main["tfr"].noted("ages"),
        )
        checks.notes += ["The checks are of all the women."] * bool(condition)
        sections.append(Section("quality", "Data quality", "", [checks]))
    name = scrub(survey.title)
    general = [text for text in everywhere if text not in chosen]
    return Document(
        title or name,
        name,
        origin.simulated,
        _sample(survey),
        condition,
        str(runner.status.get("se", "")).strip().lower() != "none",
        brief.compose(main, warnings, suspect, f"{title or name}{condition}"),
        _TOTALS if survey.surveys else "",
        sections,
        assumptions.listed(survey, found, runner.status, general),
        [
            ("Data", origin.name + " (simulated)" * origin.simulated),
            ("Command", origin.command),
            ("Version", f"fertsql {__version__}"),
        ],
    )


def _section(subject: Subject, found: Found, said: list[str], suspect: Suspect) -> Section:
    parts = subject.parts.items()
    exhibits = [_exhibit(name, part, found, said, suspect) for name, part in parts if name in found]
    _once_each(exhibits)
    return Section(subject.anchor, subject.title, subject.introduction, exhibits)


def _exhibit(name: str, part: Part, found: Found, said: list[str], suspect: Suspect) -> Exhibit:
    own = found[name]
    if (result := own.result) is None:
        return Exhibit(part.title, reason=own.reason)
    both = [result] if own.overall is None or own.overall is result else [own.overall, result]
    text = [] if name == "trend" and own.warnings else part.says(both[0])
    if name == "averted" and (changed := found.get(AVERTED_CHANGE, Finding()).result) is not None:
        text += sentences.averted_change(changed)
    displaced = quality.displaced(suspect) if name in ("trend", "change") else []
    return Exhibit(
        part.title,
        text,
        result_tables.table(name, both),
        result_tables.sheet(both),
        [*own.warnings, *displaced],
        [n for n, topic in own.notes.items() if n not in said and topic != "meaning"],
        legend=list(legend(name, result)),
        drawn=part.drawn(result),
    )


def _sample(survey: Dataset) -> str:
    counts, interviews = survey.audit.counts, survey.audit.interviews
    ends = dict.fromkeys(words.month(interviews[at][0]) for at in (0, -1))
    when = f"{'from' if len(ends) > 1 else 'in'} {' to '.join(ends)}"
    kind = "ever-married " * all(
        one.ever_married_sample for one in survey.surveys.values() or [survey]
    )
    women = counted(counts["interviews"], f"{kind}woman", f"{kind}women")
    if survey.surveys:
        women += f" in {len(survey.surveys)} surveys"
    elif counts["interviews"] > 1 and not counts["without_birth_cmc"]:
        women += " aged {} to {}".format(*AgeRange.of(survey).span)
    births = counted(counts["pregnancy_rows"] - counts["losses"], "live birth", "live births")
    return f"{women}, interviewed {when}{f', with {births}' * (not counts['without_births'])}."


def _once_each(exhibits: list[Exhibit]) -> None:
    """Within a section, a message is given only where it first applies."""
    seen: set[str] = set()
    for part in exhibits:
        above = [_ABOVE] if seen.intersection(part.warnings) else []
        part.warnings = [text for text in part.warnings if text not in seen]
        part.notes = [text for text in part.notes if text not in seen]
        seen.update(part.warnings, part.notes)
        part.warnings += above
