"""Rescale the weights of pooled surveys, to equal totals or to given populations."""

from collections.abc import Mapping, Sequence
from math import isclose, isfinite

from sqlglot import exp

from fertsql.backends.survey_tables import SurveyTables
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.compiler.inputs import Key
from fertsql.compiler.query import Query

Rescale = str | float | Sequence[str] | Mapping[str, float]

SURVEY = "survey"
_EQUAL, _WHOLE = "equal", "the survey"
_FORM = (
    "Write --rescale equal, or give each survey's number of women, as in "
    "--rescale ZZ7=1200000 --rescale ZZ8=1350000."
)


def rescale(tables: SurveyTables, given: Rescale, *, weighted: bool) -> bool:
    """Multiply each survey's weights by one factor. No rate of a single survey changes.

    Returns whether the weights now count women, which equal totals do not.
    """
    pooled = SURVEY in tables.tables["women"].columns
    found = tables.fetch(Query("weight_totals", keys=(Key(SURVEY),) * pooled))
    if pooled and found.iloc[:, 0].isna().any():
        raise FertsqlError("Some women have no value of `survey`.", "Fill it in for every woman.")
    values = found.iloc[:, 0].tolist() if pooled else [_WHOLE]
    names = [str(value) for value in values]
    wanted = _targets(given, sorted(names), int(found["women"].sum()))
    factors = [
        exp.cast(exp.convert(wanted[name] / total), "DOUBLE")
        for name, total in zip(names, found["total"].tolist(), strict=True)
    ]
    arms = [exp.If(this=exp.convert(v), true=f) for v, f in zip(values, factors, strict=True)]
    factor: exp.Expr
    factor = exp.Case(this=exp.column(SURVEY, quoted=True), ifs=arms) if pooled else factors[0]
    if weighted:
        factor = exp.Mul(this=exp.column("weight", quoted=True), expression=factor)
    tables.compute("women", "weight", factor)
    totals = listing(f"{total:,.0f} in {name}" for name, total in wanted.items())
    messages.note(f"The weights are rescaled to these numbers of women: {totals}.")
    return not isclose(sum(wanted.values()), found["women"].sum())


def _targets(given: Rescale, names: Sequence[str], women: int) -> dict[str, float]:
    if isinstance(given, Mapping):
        pairs = [(str(name), str(size)) for name, size in given.items()]
    else:
        texts = [given] if isinstance(given, str | int | float) else given
        pairs = [str(text).rpartition("=")[::2] for text in texts]
    if [(name, size.strip().lower()) for name, size in pairs] == [("", _EQUAL)]:
        if len(names) == 1:
            raise FertsqlError(
                "--rescale equal needs several surveys, and these data hold one.",
                "Name all the files as DATA, or drop the option.",
            )
        return dict.fromkeys(names, women / len(names))
    targets: dict[str, float] = {}
    for name, size in pairs:
        if not name and len(names) > 1:
            raise FertsqlError(f"--rescale '{size}' does not say which survey it is for.", _FORM)
        survey = choose("survey", name, names) if name else names[0]
        if survey in targets:
            raise FertsqlError(f"--rescale names {survey} twice.", "Give each survey once.")
        targets[survey] = _population(size)
    if missing := [name for name in names if name not in targets]:
        raise FertsqlError(f"--rescale gives no population for {listing(missing)}.", _FORM)
    return targets


def _population(text: str) -> float:
    try:
        size = float(text)
    except ValueError:
        size = 0
    if not (isfinite(size) and size > 0):
        raise FertsqlError(f"--rescale needs a number of women above 0, not '{text}'.", _FORM)
    return size
