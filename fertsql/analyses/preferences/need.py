"""Unmet need for family planning and the demand satisfied (Bradley and others 2012)."""

from typing import Annotated, Unpack

import numpy as np
import pandas as pd

from fertsql import schema
from fertsql.analyses.contraception.method_groups import TRADITIONAL
from fertsql.analyses.preferences import answers
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, listing
from fertsql.schema.need import MET, STATUSES, UNMET
from fertsql.schema.requirements import NEED_INPUTS, NO_BIRTHS, WHOLE_HISTORY, Need
from fertsql.tabulate import kit, status_rows

_SUMS = {
    **{status: kit.Sum(status) for status in (*UNMET, *MET, answers.NOT_ASKED)},
    "missing": kit.Sum("no_answer"),
    "unmet": kit.Sum(UNMET),
    "met": kit.Sum(MET),
    "demand": kit.Sum((*UNMET, *MET)),
    "women": kit.Sum(STATUSES),
}
_SHARES = {
    **{name: (name, "women") for name in ("unmet", *UNMET, "met", *MET, "demand", "missing")},
    "satisfied": ("met", "demand"),
    "satisfied_modern": ("modern", "demand"),
}
_SHOWN = ["unmet", "se", *UNMET, "met", "demand", "satisfied", "satisfied_modern", "flag"]
_MANY_MISSING = 0.05


@kit.analysis
def need(
    survey: kit.Dataset,
    *,
    denominator: answers.Denominator = None,
    derive: Annotated[
        bool, "Work out each woman's status from her answers, even if the survey records it."
    ] = False,
    **options: Unpack[kit.StatusOptions],
) -> pd.DataFrame:
    """Unmet and met need for family planning, and the demand satisfied, in per cent.

    `demand` is unmet plus met need. `satisfied` and `satisfied_modern` (SDG indicator 3.7.1) are
    the users of any method and of modern methods, over the demand. Women who gave no answer are
    `missing`, and stay in the denominator.
    """
    unmarried = kit.choice("need_denominator", denominator) != "married"
    if unmarried and (survey.audit.counts["only_married_asked"] or survey.ever_married_sample):
        raise UnsupportedError(
            "This survey did not ask all its unmarried women about their need for family planning.",
            "Leave out --denominator, to get the result for women in a union.",
        )
    what, needs = "Unmet need", list[Need](["recorded_need", NO_BIRTHS])
    if derive or not ("recorded_need" in survey.refusals or survey.has("recorded_need")):
        what = "Deriving unmet need" if derive else "Without recorded_need (v626a), unmet need"
        needs = _inputs(survey, unmarried)
    request = answers.request_for(survey, options, what, needs, denominator)
    warn_of_partial_record(survey)
    if "recorded_need" not in needs and not survey.has("infecund_reason"):
        messages.note(
            "No woman gives menopause as her reason for using no method, so unmet need may be a "
            "little too high.",
            "If the survey asked, add that column (in DHS, v3a08d) or map it as infecund_reason.",
        )
    cells = kit.tabulate(request, "need_counts", _SUMS, staged=True, derive=bool(derive))
    cells = _with_modern(answers.among_asked(cells, "women"))
    if (missing := cells.headcount("missing")) > _MANY_MISSING * cells.headcount("women"):
        messages.warn(
            f"The status of {missing:,} of the {cells.headcount('women'):,} women is missing. They "
            "count as having no need, so unmet need may be too low."
        )
    shares = dict(_SHARES)
    if not survey.has("method"):
        del shares["satisfied_modern"]
        messages.note(
            "The data have no methods of contraception, so satisfied_modern is empty.",
            columns=["satisfied_modern"],
        )
    table = answers.percentages(cells, shares, "unmet")
    table["satisfied_modern"] = table.get("satisfied_modern", np.nan)
    return kit.present(cells.request, table, _SHOWN)


def warn_of_partial_record(survey: kit.Dataset) -> None:
    """A woman with no recorded status gets one from her answers, so they should all be there."""
    counts = survey.women_counts
    if 0 < counts["recorded_need"] < min(counts["child_desire"], counts["past_method_use"]):
        try:
            with messages.capture():
                survey.require("That", [*NEED_INPUTS, WHOLE_HISTORY])
        except FertsqlError as error:
            messages.warn(
                "Some women have no recorded_need, and the status that is worked out from their "
                f"answers may be wrong. {error.cause}",
                error.remedy,
            )


def _inputs(survey: kit.Dataset, unmarried: bool) -> list[Need]:
    if survey.has("child_desire") and not survey.has("past_method_use"):
        raise UnsupportedError(
            "Unmet need cannot be derived without past_method_use, which says who has never used "
            "a method. Many infecund women would count as having an unmet need.",
            "Add it to the file (in DHS, v302a or v302), or name it in a --mapping.",
        )
    return [*NEED_INPUTS, *["last_intercourse"] * unmarried, WHOLE_HISTORY]


def _with_modern(cells: kit.Tabulation) -> kit.Tabulation:
    """The sums over all methods, and `modern`: the met need of those who use a modern one."""
    methods = cells.stages
    known, every = methods.isin(schema.METHODS), np.ones(len(methods), dtype=bool)
    if unlisted := [name for name in methods[~known] if name]:
        messages.warn(
            f"These methods are not known to be modern, so satisfied_modern leaves them out: "
            f"{listing(unlisted)}.",
            "--mapping can give them standard names.",
        )
    picks = {name: [(name, every)] for name in cells.sums}
    modern = known & ~methods.isin(["none", *TRADITIONAL])
    return status_rows.as_rows(cells, picks | {"modern": [("met", modern)]})
