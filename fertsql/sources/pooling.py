"""Join several surveys, keeping their women, strata and units apart."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.base.months import year_and_month
from fertsql.base.names import fold
from fertsql.sources import naming
from fertsql.sources.base import Labels
from fertsql.sources.extracts import Extract
from fertsql.sources.histories import stack
from fertsql.sources.review import FACTOR, review_pooled

SURVEY = "survey"
_LONGEST_NUMBER = 15  # digits of a key that still leave room for the survey's number in front


def survey_names(extracts: Sequence[Extract]) -> list[str]:
    """After the survey's own code, else its folder or archive, else its women's file."""
    names = []
    for extract in extracts:
        table = extract.found.women
        siblings = sum(other.found.women.origin == table.origin for other in extracts)
        origin = table.origin.name.partition(".")[0] if table.origin and siblings == 1 else None
        generic = fold(table.title) in ("women", "wm") and table.home
        home = table.home.resolve().name if table.home and generic else None
        names.append(extract.name or origin or home or table.title or SURVEY)
    uses = Counter(names)
    return [f"{name} {at}" if uses[name] > 1 else name for at, name in enumerate(names, 1)]


def full_names(
    extracts: Sequence[Extract], manifests: Sequence[Mapping[str, Any]]
) -> dict[str, str]:
    """`Source.names`, given the manifest of each extract."""
    names = {}
    for own, one, values, manifest in zip(
        survey_names(extracts), extracts, _survey_columns(extracts), manifests, strict=True
    ):
        stored, months = naming.stored_names(manifest, own), one.women["interview_cmc"].dropna()
        ends = months.quantile([0.01, 0.99], "nearest").dropna()  # without a stray date
        years = [year_and_month(int(month))[0] for month in ends]
        preset = "simulated" if manifest.get("simulated") else str(one.found.mapping.preset)
        name = stored.get(naming.ONLY) or naming.survey_name(own, years, preset, one.code)
        if len(extracts) == 1:
            return stored or {naming.ONLY: name}
        for value in values.unique():
            earlier = stored.get(value) or stored.get(value.removeprefix(f"{own} "))
            names[value] = earlier or (name if value == own else value)
    return naming.told_apart(names)


def pool(extracts: Sequence[Extract]) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, list[str]]]:
    """The women, the pregnancies and the labels of all the surveys."""
    names = survey_names(extracts)
    women = [extract.women.copy(deep=False) for extract in extracts]
    pregnancies = [extract.tables["pregnancies"].copy(deep=False) for extract in extracts]
    _one_spelling(women)
    for name, extract in zip(names, extracts, strict=True):
        review_pooled(extract, name)
    _fill_defaults(extracts, names, women, pregnancies)
    _separate("woman_id", [*women, *pregnancies], len(extracts))
    for key in ("stratum", "psu"):
        if key in women[0]:
            _separate(key, women, len(extracts))
    labels: dict[str, list[str]] = {SURVEY: []}
    for frame, extract, values in zip(women, extracts, _survey_columns(extracts), strict=True):
        frame[SURVEY] = values
        labels[SURVEY] += list(values.unique())
        for column, texts in extract.labels.items():
            if column != SURVEY:
                labels[column] = list(dict.fromkeys([*labels.get(column, []), *texts]))
    for column, texts in labels.items():
        if codes := _shared_codes(column, extracts):
            labels[column] = Labels(texts, codes)
    pooled = stack(women)
    if FACTOR in pooled:
        pooled[schema.FACTOR_PREFIX + SURVEY] = pooled[FACTOR]
    messages.note(
        f"Pooled {listing(names)}. Each keeps its own weights, so in a total, a survey with a "
        "larger sum of weights counts for more.",
        "`--by survey` tells them apart.",
    )
    return pooled, stack(pregnancies), labels


def own_facts(
    extracts: Sequence[Extract], earlier: Mapping[str, Mapping[str, Any]]
) -> dict[str, dict[str, Any]]:
    """`Source.pooled`. `earlier` is that of the folders which were pooled before."""
    held = [{*one.women.columns, *one.pregnancies.columns} for one in extracts]
    every = {c for c in set().union(*held) if any(schema.kind_of(t, c) for t in schema.TABLES)}
    every |= {"stratum", schema.FACTOR_PREFIX + SURVEY}
    facts = {}
    for extract, own, values in zip(extracts, held, _survey_columns(extracts), strict=True):
        if "sterilization_cmc" in own:
            own.add("sterilization_reason")  # its default is spelled out
        for name in values.unique():
            known = earlier.get(name, {}) if SURVEY in extract.women else {}
            absent = sorted({*known.get("absent", ()), *(every - own)})
            facts[name] = {"absent": absent, "refusals": known.get("refusals", extract.refusals)}
    return facts


def _survey_columns(extracts: Sequence[Extract]) -> Iterator["pd.Series[Any]"]:
    """Each extract's values of `survey`. A folder that was pooled before keeps its own."""
    taken: set[str] = set()
    for name, extract in zip(survey_names(extracts), extracts, strict=True):
        women = extract.women
        if own := [column for column in women.columns if fold(column) == SURVEY]:
            inner = women[own[0]].astype("str").fillna(name)
            values = (f"{name} " + inner if taken & set(inner) else inner).astype("category")
        else:
            codes = np.zeros(len(women), int)
            values = pd.Series(pd.Categorical.from_codes(codes, pd.Index([name])), women.index)
        taken.update(values.unique())
        yield values


def pool_optional(extracts: Sequence[Extract], table: str) -> pd.DataFrame | None:
    """The rows of an optional table, from the surveys that have it."""
    frames = [extract.tables.get(table, pd.DataFrame()).copy(deep=False) for extract in extracts]
    if all(frame.empty for frame in frames):
        return None
    if len(frames) == 1:
        return frames[0]
    ids = [extract.tables[name][["woman_id"]] for name in schema.TABLES for extract in extracts]
    _separate("woman_id", ids, len(extracts))
    for frame, extract, pooled in zip(frames, extracts, ids, strict=False):
        if frame.empty:
            continue
        lookup = pooled["woman_id"].set_axis(extract.women["woman_id"].astype("str")).dropna()
        # A row of no woman gets no id, so that it cannot fall to a woman of another survey.
        frame["woman_id"] = frame["woman_id"].astype("str").map(lookup[~lookup.index.duplicated()])
    return stack([frame for frame in frames if not frame.empty])


def doubt_unlabelled(extracts: Sequence[Extract], keys: Collection[str]) -> None:
    """Surveys number their regions in their own ways, so one's labels are not lent to another."""
    labelled = {c for one in extracts for c, texts in one.labels.items() if texts}
    for name, one in zip(survey_names(extracts), extracts, strict=True):
        mine = (one.women[c] for c in sorted(labelled) if fold(c) in keys and c in one.women)
        if coded := [str(c.name) for c in mine if c.dtype.kind in "if" and c.count()]:
            messages.warn(
                f"{name} has codes where another survey has labels ({listing(coded)}), so its "
                "women form groups of their own there.",
                "Name the codes under [labels] in a --mapping.",
            )


def _shared_codes(name: str, extracts: Sequence[Extract]) -> dict[str, float]:
    """The codes of a pooled column. Empty if a code or a label means two things."""
    pairs: set[tuple[str, float]] = set()
    for extract in (extract for extract in extracts if name in extract.women):
        if not isinstance(labels := extract.labels.get(name), Labels):
            return {}
        pairs.update(labels.codes.items())
    codes = dict(sorted(pairs))
    return codes if len(set(codes.values())) == len(pairs) else {}


def _one_spelling(women: Sequence[pd.DataFrame]) -> None:
    spellings = {SURVEY: SURVEY}
    for frame in women:
        frame.columns = pd.Index([spellings.setdefault(fold(c) or c, c) for c in frame.columns])


def _fill_defaults(
    extracts: Sequence[Extract],
    names: Sequence[str],
    women: Sequence[pd.DataFrame],
    pregnancies: Sequence[pd.DataFrame],
) -> None:
    """Spell out what an absent column means, where another survey has the column."""
    present = dict.fromkeys(column for frame in (*women, *pregnancies) for column in frame.columns)
    factors = sorted(column for column in present if column.startswith(FACTOR))
    for extract, name, frame, births in zip(extracts, names, women, pregnancies, strict=True):
        defaults = {"stratum": 1, "weight": 1.0, "psu": frame["woman_id"]}
        if "sterilization_cmc" in frame:
            reasons = frame["sterilization_cmc"].notna().map({True: "contraceptive"})
            defaults["sterilization_reason"] = reasons.astype("str")
        for column, default in defaults.items():
            if column not in frame and (column in present or column == "stratum"):
                frame[column] = default  # type: ignore[call-overload]
        own = [column for column in factors if column in extract.women]
        if own and FACTOR in factors and FACTOR not in own:
            messages.warn(
                f"{name} is a sample of ever-married women with no overall all-women factor, so "
                "its rates are too high, except in the breakdowns that have their own.",
                "Add the factor (in DHS, awfactt).",
            )
        for column in (column for column in factors if column not in frame):
            if extract.ever_married and FACTOR in extract.women:
                messages.warn(
                    f"{name} has no {column}. Its overall factor is used instead, which makes its "
                    f"rates by {column.removeprefix(schema.FACTOR_PREFIX)} approximate."
                )
            frame[column] = frame.get(FACTOR, 1.0)
        if "outcome" in present and "outcome" not in births:
            births["outcome"] = "live_birth"


def _separate(key: str, frames: Sequence[pd.DataFrame], surveys: int) -> None:
    """Put the survey's number in front: 2000017 or '2:A17' for 17 or A17 of the second."""
    columns = [frame[key].dropna() for frame in frames]
    whole = all(c.dtype.kind == "i" and (c >= 0).all() for c in columns)
    digits = max(len(str(int(c.max()) + 1)) for c in columns if len(c)) if whole else 0
    for at, frame in enumerate(frames):
        number = at % surveys + 1
        if whole and digits <= _LONGEST_NUMBER:
            values = frame[key].astype("Int64")
            unknown = values.fillna(10**digits - 1) if key == "stratum" else values
            frame[key] = unknown + number * 10**digits
        else:
            texts = frame[key].astype("str")
            frame[key] = f"{number}:" + (texts.fillna("") if key == "stratum" else texts)
