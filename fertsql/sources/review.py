"""What holds for a survey as a whole: its calendar, its kind of sample, signs of a misreading."""

from contextlib import suppress

import numpy as np
import pandas as pd

from fertsql.audit import TELLING_SAMPLE, doubts_of
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.base.months import month_name
from fertsql.base.names import fold
from fertsql.schema.requirements import BIRTHS, MOTHER_IDS
from fertsql.sources import histories
from fertsql.sources.extracts import Extract
from fertsql.sources.folder import LATEST_INTERVIEW, SAMPLED_ROWS, doubt_losses, doubt_names
from fertsql.sources.mapping import matching, standard_codes
from fertsql.sources.mapping.calendars import CALENDARS
from fertsql.sources.mapping.dates import FIRST_YEAR
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.modules import Joined
from fertsql.sources.readers import numerals
from fertsql.sources.readers.columns import Column, RawColumns
from fertsql.sources.withholding import withholding

FACTOR = "all_women_factor"
_NO_DATES = (
    "Name the survey's own date of the operation in a --mapping. `averted --measure union_crude` "
    "needs no dates."
)
_MOST_SEARCHED = 200  # unused columns that are searched for outcomes
# A whole history tails off: its last column has fewer women than this, or a smaller share of them.
_CROWD, _CROWDED_SHARE = 20, 0.01
_SLIPS = 0.005  # a smaller share of women with a birth missing is found in whole histories too


def finish(extract: Extract, raw: RawColumns, births: RawColumns) -> None:
    """Check the dates, settle the all-women factors, and say what could mislead."""
    mapping = extract.found.mapping
    name = raw.file + (f" ({extract.name})" if extract.name else "")
    _review_interviews(extract, name, raw.style.calendar)
    _review_years(extract, name, raw.style.calendar)
    _review_modules(extract, name)
    _settle_factors(extract, raw, name)
    _review_methods(extract, name)
    if not extract.refusals.keys() & {BIRTHS, MOTHER_IDS}:
        _review_history(extract, raw, births, name)
    _note_halves(extract, raw, name)
    weights = [rule.columns[0] for rule in mapping.women.columns.get("weight", ()) if rule.columns]
    if mapping.preset != OWN and weights and "weight" not in extract.women:
        messages.warn(
            f"{name} has no sampling weights ({weights[0]}), so results are unweighted.",
            "Add that column to the extract.",
        )
    if mapping.preset == OWN:
        tables = {"women": extract.found.women}
        tables |= {} if extract.found.no_births else {"pregnancies": extract.history.table}
        for role, table in tables.items():
            used = " ".join(extract.rules[role].values()).split()
            spare = [key for key in table.positions if key not in used]
            doubt_names(table.name, role, [*extract.rules[role], *spare])
        if "outcome" not in extract.pregnancies or extract.pregnancies["outcome"].isna().all():
            _seek_outcomes(extract)
    for key, text in mapping.cautions.items():
        if key in extract.found.women.positions:
            messages.warn(f"{name}: {text}")


def _review_history(extract: Extract, raw: RawColumns, births: RawColumns, name: str) -> None:
    children = raw.columns.get(fold(extract.found.mapping.children_ever_born or ""))
    if children and len(children.values):
        with suppress(FertsqlError):  # no result uses the column
            _compare_children(extract, raw, children, name)
    elif extract.history.wide:
        _doubt_last_slot(extract, births, name)


def _review_years(extract: Extract, name: str, calendar: str) -> None:
    """As a century month code, 1989 lies in 2065, so years fall after the interview."""
    latest = extract.women["interview_cmc"].max()
    if pd.isna(latest):
        return
    for table, frame in extract.tables.items():
        for column in [c for c in frame.columns if c.endswith("_cmc") and c != "interview_cmc"]:
            given = frame[column].dropna()
            years = (given - CALENDARS[calendar]).between(FIRST_YEAR, FIRST_YEAR + latest // 12 + 1)
            if 2 * (years & (given > latest)).sum() > len(given):
                with withholding(extract.refusals, table, column):
                    raise FertsqlError(
                        f"{name}: the dates in {extract.rules[table][column]} look like years. As "
                        "century month codes they fall after the interviews.",
                        f'If they are years, add format = "year" to {column} in a --mapping. If '
                        'they are Nepali months, add calendar = "nepali".',
                    )
                del frame[column]


def _review_modules(extract: Extract, name: str) -> None:
    table = extract.found.women
    for module, absent in table.absent.items() if isinstance(table, Joined) else ():
        if women := int(absent[extract.rows].sum()):
            messages.warn(
                f"{name}: {women:,} women have no row in {module}, so its columns are empty for "
                "them. They count as never married, or not sterilized, if it holds those dates.",
                "Check that the modules are of the same survey.",
            )


def _review_methods(extract: Extract, name: str) -> None:
    if extract.found.mapping.preset == OWN or "method" not in extract.women:
        return
    methods = extract.women["method"].dropna()
    if len(methods) >= TELLING_SAMPLE and not (methods == "none").any():
        messages.warn(
            f"{name}: all {len(methods):,} women with an answer count as users of contraception. "
            "Either the file holds only users, or its codes are not the standard ones and the "
            "methods are wrong.",
            "R numbers the levels of a factor from 1. Use the file as it was distributed.",
        )


def review_pooled(extract: Extract, name: str) -> None:
    """What the audit finds in a single survey, but cannot see in one survey of a pool."""
    women, births = extract.women, extract.pregnancies
    if BIRTHS in extract.refusals:
        return
    if births.empty:
        messages.warn(
            f"{name} has no births, so its rates are 0 and any total over surveys is too low.",
            "Check that its birth history is in the files, under the same names as the others'.",
        )
    elif pd.notna(first := women["interview_cmc"].min()):
        ago = first - births["end_cmc"]
        counts = {
            "older_women": (women["interview_cmc"] - women["birth_cmc"] >= 360).sum(),
            "recent_births": (ago < 120).sum(),
            "earlier_births": (ago > 84).sum(),
        }
        if doubt := doubts_of("history_doubts", counts, needs=[]).get("cut_short"):
            messages.warn(f"{name}: {doubt.fact}", doubt.advice)


def _review_interviews(extract: Extract, name: str, calendar: str) -> None:
    interviews = extract.women["interview_cmc"].dropna()
    if interviews.empty:
        return
    first, last = int(interviews.min()), int(interviews.max())
    if first > LATEST_INTERVIEW:
        raise FertsqlError(
            f"{name}: the first interview, code {first}, would be in {month_name(first)}. If the "
            "dates are years, give their months too; if they are in the Nepali calendar, give a "
            '--mapping with calendar = "nepali" under [survey].'
        )
    if shift := CALENDARS[calendar]:
        span = f"from {month_name(first)} to" if first < last else "in"
        messages.aside(
            f"{name}: dates were converted from the {calendar.partition('-')[0].title()} calendar "
            f"({shift:+} months). The women were interviewed {span} {month_name(last)}."
        )


def _settle_factors(extract: Extract, raw: RawColumns, name: str) -> None:
    mapping, women = extract.found.mapping, extract.women
    factors = [column for column in women if str(column).startswith(FACTOR)]
    for column in (column for column in factors if women[column].min() >= 100):
        women[column] /= 100  # the oldest women's factor is always near 1
        messages.aside(f"{name}: {column} is in per cent, and was divided by 100.")
    if mapping.preset != OWN:  # all-women samples carry the variables too, all at 100
        idle = [column for column in factors if women[column].dropna().isin((0, 1)).all()]
        extract.tables["women"] = women.drop(columns=idle)
        factors = [column for column in factors if column not in idle]
        for column in idle:
            del extract.rules["women"][str(column)]
    stated = mapping.ever_married
    said = stated if isinstance(stated, bool | None) else matching.ever_meets(raw, stated, mapping)
    statuses = women.reindex(columns=["first_union_cmc", "in_union"]).astype("Float64").fillna(0)
    counts = {"interviews": len(women), "first_union_cmc": statuses.astype(bool).any(axis=1).sum()}
    seems = doubts_of("women_doubts", counts, needs=[], reviewed=stated is False)
    extract.ever_married = bool(said or factors or "all_married" in seems)
    if not extract.ever_married or factors or extract.found.mothers_only:
        return
    if said:
        messages.warn(
            f"{name} is a sample of ever-married women with no all-women factors, so rates by "
            "age describe those women only and are too high for all women.",
            "Give every woman who was interviewed, or add the factors (in DHS, awfactt).",
        )
    else:
        messages.warn(f"{name}: {seems['all_married'].fact}", seems["all_married"].advice)


def _note_halves(extract: Extract, raw: RawColumns, name: str) -> None:
    """Name the survey's own variable, where a column of ours needs two and the file has one."""
    table = extract.found.women
    empty = {key for key, column in raw.columns.items() if not len(column.values)}
    for ours, rules in extract.found.mapping.women.columns.items():
        if ours in extract.refusals:
            continue
        for rule in (rule for rule in rules if rule.when and ours not in extract.women):
            keys = list(dict.fromkeys(map(fold, rule.sources)))
            lacking = [key for key in keys if key not in table.positions or key in empty]
            if 0 < len(lacking) < len(keys):
                fact = (
                    f"{name} has no values of {listing(lacking)}, so there is no {ours}, which "
                    f"comes from {' and '.join(keys)}."
                )
                messages.aside(fact)
                if ours == "sterilization_cmc" and "sterilization_reason" in extract.women:
                    extract.refusals[ours] = [fact, _NO_DATES]
                break


def _seek_outcomes(extract: Extract) -> None:
    """Look through the first rows of the pregnancies' unused columns."""
    history = extract.history
    table, section = history.table, history.section
    used = {find(name) for find in history.finders for name in section.sources()}
    spare = [key for key in table.positions if key not in used and key not in table.repeated]
    if history.wide:
        spare = [key for key in spare if any(map(str.isdecimal, key))]
    spare = [key for key in spare if key != "woman_id"][:_MOST_SEARCHED]
    if not (spare and history.finders):
        return
    with suppress(FertsqlError), messages.capture() as said:  # an unused column may hold anything
        columns = table.read(spare, most=SAMPLED_ROWS).columns.values()
        said.clear()
        for column in columns:
            if column.labels or column.values.dtype == object:
                values = (column.labels.get(value, value) for value in column.values)
                doubt_losses(table.name, column.name, values)
    for message in said[:1]:
        messages.send(message)


def _doubt_last_slot(extract: Extract, raw: RawColumns, name: str) -> None:
    column, women = histories.last_slot(raw, extract.history)
    if women >= max(_CROWD, _CROWDED_SHARE * len(raw)):
        messages.warn(
            f"{name}: {women:,} women have a date in {column}, the last of the numbered columns, "
            "so the history seems cut short. Rates and parities would be too low.",
            "Export every numbered column.",
        )


def _compare_children(extract: Extract, raw: RawColumns, column: Column, name: str) -> None:
    """An extract of only the latest births, or a file of children under five, falls short."""
    key = fold(column.name)
    column = standard_codes.restored(raw, [key], ()).columns[key]
    reported = column.spread(numerals.parse(raw, column), np.nan)
    births = extract.pregnancies
    live = births["outcome"] == "live_birth" if "outcome" in births else slice(None)
    ids, mothers = extract.women["woman_id"], births["woman_id"][live]
    if (ids.dtype.kind == "i") != (mothers.dtype.kind == "i"):
        ids, mothers = ids.astype("str"), mothers.astype("str")
    listed = mothers.value_counts().reindex(pd.Index(ids)).fillna(0).to_numpy(dtype=float)
    short = (listed < reported) & (reported < 88)
    if not short.any():
        return
    fact = (
        f"{name}: {short.sum():,} women (first row {raw.rows[short][0]}) have more children "
        f"ever born ({column.name}) than births in the history"
    )
    if short.mean() >= _SLIPS:
        messages.warn(
            f"{fact}, so parities are too low, and so are the rates of any period in which those "
            "births fell.",
            "Give the full birth history.",
        )
    else:
        messages.aside(f"{fact}. They are too few to change the rates much.")
