"""A question that was put to a subsample: find the women who were asked, and keep only them.

A blank alone does not show that a woman was not asked. She may have given no number, or the
question may not apply to her. So a subsample is sought only among women to whom it surely applies.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sqlglot import exp

from fertsql.base import messages
from fertsql.compiler.inputs import Condition, Key
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset
from fertsql.schema.requirements import Need, alternatives


class _Question(NamedTuple):
    topic: str
    # Sets of columns, tried in turn. A value in any column of a set shows that she was asked.
    signs: Sequence[Sequence[str]]
    vague: str = ""  # the kind of answer that a blank otherwise counts as
    event: bool = False  # whether a blank otherwise says that it never happened


_IDEAL = ("ideal_children", "ideal_non_numeric")
_DESIRE, _PREFERENCES = ("wants_more", "fecund"), (*_IDEAL, "wants_more")
_STERILIZED = _Question("contraception", [["method"]], event=True)
_QUESTIONS = {
    "ideal_children": _Question("the ideal number", [_IDEAL, _PREFERENCES], "giving no number"),
    "wants_more": _Question("wanting more children", [_DESIRE, _PREFERENCES], "undecided"),
    "pregnant": _Question("a current pregnancy", [["pregnant"]]),
    "method": _Question("contraception", [["method"]]),
    "sterilization_cmc": _STERILIZED,
    "sterilization_reason": _STERILIZED,
    "first_union_cmc": _Question("unions", [["in_union"]], event=True),
}
# Questions that a short questionnaire can leave out together.
_COMPANIONS = (*_IDEAL, *_DESIRE, "last_birth_wanted", "amenorrheic", "abstaining", "method")
_SUBSAMPLE = 0.1  # fewer blanks than this are taken for answers that went missing
_FEWEST = 20  # women
_STRAYS = 0.02
_MOST_VAGUE = 0.3  # more women than this are seldom undecided, or give no number
_SKIPPED = 0.5  # a group that is asked less often than this, beside the rest, was passed over


def asked_women(
    survey: Dataset, needs: Sequence[Need], where: Condition | None
) -> Condition | None:
    """`where`, narrowed in each survey to the women who were asked what `needs` names."""
    for name, one in (survey.surveys or {None: survey}).items():
        whose = f"{name}: " if survey.surveys else ""
        for column in _columns_used(one, needs):
            if signs := _signs(one, column, where):
                asked = _asked(one, column, signs, where, whose)
                if survey.surveys:
                    own = exp.column(str(survey.find("survey")), quoted=True)
                    asked = exp.or_(exp.NullSafeNEQ(this=own, expression=exp.convert(name)), asked)
                where = _narrowed(where, asked)
            _doubt_blanks(one, column, where, whose)
    return where


def _columns_used(survey: Dataset, needs: Sequence[Need]) -> list[str]:
    """Of a need's alternatives, the later ones count only if the first has no values."""
    used: list[str] = []
    for names in map(alternatives, needs):
        if _QUESTIONS.keys() & names:
            used += names[:1] if survey.filled(names[0]) else names
    return [column for column in _QUESTIONS if column in used and survey.filled(column)]


def _signs(survey: Dataset, column: str, where: Condition | None) -> list[str]:
    """The columns that show a subsample. Empty if there is none, or none that can be seen."""
    question = _QUESTIONS[column]
    for signs in (_filled(survey, names) for names in question.signs):
        if not signs or (question.vague and signs == [column]) or _nearly_all(survey, signs):
            continue
        applies, silent, empty = _applies(survey, column), _blank(signs), _blank([column])
        whole, unasked = _count(survey, where, *applies), _count(survey, where, *applies, silent)
        if not max(_SUBSAMPLE * whole, _FEWEST) < unasked < whole:
            continue
        # The signs speak for an event if some women who have them lack it, and no others have it.
        if not question.event or (
            _count(survey, where, empty, exp.not_(silent))
            and not _count(survey, where, exp.not_(empty), silent)
        ):
            return signs
    return []


def _asked(
    survey: Dataset, column: str, signs: list[str], where: Condition | None, whose: str
) -> exp.Expr:
    """The test of being asked. A woman who answered what went with the question passes too."""
    theirs = survey.fetch(Query("women_filled", where=_narrowed(where, _blank(signs)))).sum()
    few = [name for name in _COMPANIONS if theirs[name] < _STRAYS * theirs["interviews"]]
    asked, applies = exp.not_(_blank([*signs, *_filled(survey, few)])), _applies(survey, column)
    kept, everyone = _count(survey, where, asked), _count(survey, where)
    usual, whole = _count(survey, where, asked, *applies), _count(survey, where, *applies)
    fact = (
        f"{whose}The question on {_QUESTIONS[column].topic} was put to a subsample. The result "
        f"rests on those who were asked: {kept:,} of {everyone:,} women."
    )
    if kept - usual < _SKIPPED * usual / whole * (everyone - whole):
        fact += " Few of them are single, pregnant or sterilized, so they do not stand for all."
    messages.warn(fact)
    return asked


def _doubt_blanks(survey: Dataset, column: str, where: Condition | None, whose: str) -> None:
    if (vague := _QUESTIONS[column].vague) and not _nearly_all(survey, [column], _MOST_VAGUE / 3):
        applies = _applies(survey, column)
        whole = _count(survey, where, *applies)
        blanks = _count(survey, where, *applies, _blank([column]))
        if blanks > max(_MOST_VAGUE * whole, _FEWEST):
            messages.warn(
                f"{whose}Many women have no value of {column} ({blanks / whole:.0%}). They count "
                f"as {vague}, which is wrong if they were not asked.",
                "If a column marks the women who were asked, choose them with --where.",
            )


def _nearly_all(survey: Dataset, columns: Sequence[str], but: float = _STRAYS) -> bool:
    """Whether the audit shows one of them to be all but full, which saves counting."""
    counts = survey.women_counts
    return max(counts.get(name, 0) for name in columns) > (1 - but) * counts["interviews"]


def _applies(survey: Dataset, column: str) -> list[exp.Expr]:
    """Tests for the women whom no questionnaire skips: married, and able to conceive now."""
    if column == "first_union_cmc":
        return []
    tests: list[exp.Expr] = []
    if survey.filled("in_union"):
        tests.append(exp.column("in_union", quoted=True))
    elif survey.filled("first_union_cmc"):
        tests.append(exp.not_(_blank(["first_union_cmc"])))
    if survey.filled("pregnant") and column != "pregnant":
        pregnant = exp.column("pregnant", quoted=True)
        tests.append(exp.NullSafeNEQ(this=pregnant, expression=exp.true()))
    if operations := _filled(survey, ["sterilization_cmc", "sterilization_reason"]):
        tests.append(_blank(operations))
    return tests


def _filled(survey: Dataset, columns: Iterable[str]) -> list[str]:
    return [name for name in columns if name in survey.women_columns and survey.filled(name)]


def _blank(columns: Iterable[str]) -> exp.Expr:
    return exp.and_(*(exp.column(name, quoted=True).is_(exp.null()) for name in columns))


def _narrowed(where: Condition | None, test: exp.Expr) -> Condition:
    names = dict.fromkeys(column.name for column in test.find_all(exp.Column))
    return Condition("asked", test, tuple(map(Key, names))).joined(where)


def _count(survey: Dataset, where: Condition | None, *tests: exp.Expr) -> int:
    query = Query("condition_counts", where=_narrowed(where, exp.and_(exp.true(), *tests)))
    return int(survey.fetch(query, remember=True)["chosen"].item())
