"""Put the findings in order: key results first, then a section for each subject."""

from collections.abc import Mapping
from typing import Any

from fertsql._version import __version__
from fertsql.dataset import Dataset
from fertsql.plots import words
from fertsql.report import assumptions, result_tables, sentences
from fertsql.report.document import Document, Exhibit, Section
from fertsql.report.findings import AVERTED_CHANGE, SELECTION, Finding, facts
from fertsql.report.legend import legend
from fertsql.report.origin import Origin
from fertsql.report.outline import OUTLINE, Part, Subject
from fertsql.report.phrases import INCOMPLETE, counted

_ABOVE = "Cautions given earlier in this section apply here too."
_DISPLACED = (
    "Too many births are dated just over five years before the survey, as happens when they are "
    "moved back to avoid questions on young children. That exaggerates a recent decline."
)
_MOVED = ("displaced_births", "displaced_birth_years")
_MISDATED = " Some births seem to be misdated, so the true fall may be smaller."
# What it means for the results if an index of the whole sample is too high.
_SUSPECT = {
    "age_heaping": "Too many women give an age ending in 0 or 5, so rates by age are blurred.",
    **dict.fromkeys(_MOVED, _DISPLACED),
    "repeated_births": "There are more twins than is plausible. If births were entered twice, "
    "every rate is too high.",
}


def compose(
    survey: Dataset, found: Mapping[str, Finding], options: Mapping[str, Any], origin: Origin
) -> Document:
    estimated = [
        each for name, each in found.items() if name not in ("check", SELECTION) and not each.reason
    ]
    everywhere = [n for n in found["tfr"].notes if all(n in each.notes for each in estimated)]
    sections = [_section(subject, found, everywhere) for subject in OUTLINE]
    sections = [section for section in sections if section.exhibits]
    sections.append(Section("quality", "Data quality", "", [_quality(found["check"], origin)]))
    about = [
        ("Data", origin.name + (" (simulated)" if origin.simulated else "")),
        ("Command", origin.command),
        ("Version", f"fertsql {__version__}"),
    ]
    condition = next(iter(found["tfr"].noted("condition")), "")
    stated = assumptions.listed(survey, found, options, [n for n in everywhere if n != condition])
    sample = " ".join([_sample(survey), *found["tfr"].noted("ages")[:1]])
    if condition:
        sample += f" {condition} The checks of the data are of all the women."
    return Document(origin, sample, condition, _caveats(sections), sections, stated, about)


def _section(subject: Subject, found: Mapping[str, Finding], everywhere: list[str]) -> Section:
    exhibits, key = [], []
    checks = found["check"].result
    failed = () if checks is None else checks["check"][checks["status"] == "found"]
    for method, part in subject.parts.items():
        if method not in found:
            continue
        main = _main_sentences(method, part, found)
        displaced = method in ("trend", "change") and any(name in _MOVED for name in failed)
        # What the TFR notes of the survey as a whole is said once.
        said = everywhere if method == "tfr" else list(found["tfr"].notes)
        exhibits.append(_exhibit(method, part, found[method], main, said))
        if displaced and not found[method].reason:
            exhibits[-1].warnings.append(_DISPLACED)
        if part.key:
            overall = found[method].overall
            misdated = displaced and overall is not None and sentences.fell(overall)
            key += [text + _MISDATED * misdated for text in main]
    _once_each(exhibits)
    return Section(subject.anchor, subject.title, subject.introduction, exhibits, key)


def _main_sentences(method: str, part: Part, found: Mapping[str, Finding]) -> list[str]:
    result, overall = found[method].result, found[method].overall
    if result is None:
        return []
    said = part.says(result if overall is None else overall)
    said[1:1] = part.subgroups(result)
    changed = found.get(AVERTED_CHANGE, Finding()).result
    if method == "averted" and changed is not None:
        said += sentences.averted_change(changed)
    return said


def _exhibit(method: str, part: Part, found: Finding, main: list[str], said: list[str]) -> Exhibit:
    if found.result is None:
        return Exhibit(part.title, reason=found.reason)
    result, overall = found.result, found.overall
    both = [result] if overall is None or overall is result else [overall, result]
    return Exhibit(
        part.title,
        [*main, *part.adds(both[0])],
        result_tables.table(method, both),
        result_tables.sheet(both),
        list(found.warnings),
        [n for n, topic in found.notes.items() if n not in said and topic != part.restated],
        legend=list(legend(method, result)),
    )


def _quality(found: Finding, origin: Origin) -> Exhibit:
    part = Exhibit("Checks of the data", reason=found.reason)
    part.warnings = list(dict.fromkeys([*facts(origin.opening, "warning"), *found.warnings]))
    part.notes = list(facts(origin.opening, "note"))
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


def _caveats(sections: list[Section]) -> list[str]:
    missing = [s.title.lower() for s in sections if all(part.reason for part in s.exhibits)]
    warned = [s.title.lower() for s in sections if any(part.warnings for part in s.exhibits)]
    caveats = []
    if any(INCOMPLETE in text for section in sections for text in section.key_results):
        caveats.append(
            f"{INCOMPLETE} No woman was observed at some of the ages or durations that "
            "this total should cover, so it leaves them out."
        )
    if missing:
        caveats.append(f"These data cannot support: {'; '.join(missing)}. Each section says why.")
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
