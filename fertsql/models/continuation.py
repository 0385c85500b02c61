"""Each method's continuation and failure, as a survey's calendar shows them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, unknown_name
from fertsql.base.files import PathLike
from fertsql.models.inputs import opened
from fertsql.models.methods import SYNONYMS, Lookup, Method, label, printed
from fertsql.models.options import Continuation
from fertsql.tabulate.options import Names, Options

if TYPE_CHECKING:
    from fertsql.survey import Survey

_FIGURES = ("start", "discontinuation", "failure_rate", "median_age", "living_children")
_JOINED = "sterilization"


def lookup(continuation: Continuation, where: Names) -> Lookup:
    """Nortman's methods, or those of a survey."""
    return printed if continuation is None else _SurveyMethods.measure(continuation, where)


@dataclass(frozen=True)
class _SurveyMethods:
    rows: dict[str, Any]  # of acceptor_profile, by the method's label

    @classmethod
    def measure(
        cls, data: "Survey | PathLike | Iterable[PathLike]", where: Names
    ) -> "_SurveyMethods":
        from fertsql.analyses.contraception import acceptor_profile as profile

        options: Options = {"se": "none", "where": where}
        with opened(data) as survey:
            _, single, permanent = profile.profiles(survey, None, options)
            with messages.capture():
                _, joined, _ = profile.profiles(survey, _JOINED, options)
        table = pd.concat([single, joined[joined["method"] == _JOINED]])
        remark = f" {profile.CAPPED}, so a is taken as 1."
        table["remark"] = profile.is_capped(table).map({True: remark, False: ""})
        sterilization = table["method"].isin([*permanent, _JOINED])
        table["implausible"] = sterilization & profile.is_implausible(table)
        return cls({label(row["method"]): row for _, row in table.iterrows()})

    def __call__(self, name: str, remedy: str) -> Method:
        key = label(name) if label(name) in self.rows else label(name).replace("isation", "ization")
        if key not in self.rows and (key := SYNONYMS.get(key, key)) not in self.rows:
            raise FertsqlError(str(unknown_name("method in the survey", name, self.rows)), remedy)
        row = self.rows[key]
        if row["implausible"]:
            return _published_instead(row, remedy)
        if pd.isna(row["start"]):
            raise FertsqlError(
                f"In the survey nobody is seen to use {key} for two years, so its continuation "
                "is not known.",
                remedy,
            )
        if pd.notna(row["flag"]):
            messages.warn(
                f"The figures for {key} are unreliable: the survey has only "
                f"{row['unweighted_acceptors']:,} acceptors of it."
            )
        messages.note(
            f"In the survey, {key} has a = {row['start']:.3f} and "
            f"r = {row['discontinuation']:.3f}.{row['remark']} Its acceptors have a median age of "
            f"{row['median_age']:.1f} and {row['living_children']:.1f} living children."
        )
        return Method(row["method"], **{name: float(row[name]) for name in _FIGURES}, unnamed=False)


def _published_instead(row: Any, remedy: str) -> Method:
    """Nortman's sterilization, with the survey's acceptors and no failure rate."""
    from fertsql.analyses.contraception import permanence

    usual = printed(_JOINED, remedy)
    permanence.warn_of(
        [row["method"]],
        f"Nortman's a = {usual.start:g} and r = {usual.discontinuation:g} replace the survey's, "
        "and failures are left empty.",
        "To use the survey's anyway, give the start and discontinuation of `acceptor-profile`.",
    )
    acceptors = {name: float(row[name]) for name in ("median_age", "living_children")}
    return Method(row["method"], usual.start, usual.discontinuation, **acceptors, unnamed=False)
