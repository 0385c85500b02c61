"""Which optional columns each analysis needs."""

from collections.abc import Collection, Iterable

# Any one of a tuple's columns will do.
Need = str | tuple[str, ...]

# Not a column: needed by analyses that count a woman's children or look for her last birth.
WHOLE_HISTORY = "whole history"
# Not a column: says that a births' file alone, with no childless women, is enough for an analysis.
MOTHERS_ONLY = "mothers only"
# Not a column: says that an analysis reads no pregnancies, unless another of its needs does.
NO_BIRTHS = "no births"
# Not a column: needed to tell which rows of a births' file have the same mother.
MOTHER_IDS = "mother ids"
# What an analysis needs unless it says otherwise, with NO_BIRTHS or MOTHERS_ONLY.
BIRTHS, ALL_WOMEN = "a birth history", "all women"
# For the needs of one option, which leave those two to the analysis itself.
ANY_FILE = (MOTHERS_ONLY, NO_BIRTHS)
# Not a column: needed by analyses that leave out the women whose operation has no date.
DATED_OPERATIONS = "dated operations"

_NO_MORE: tuple[Need, ...] = ("first_union_cmc", "wants_more", WHOLE_HISTORY)
LAST_WANTED: tuple[Need, ...] = (*_NO_MORE, ("wanted", "last_birth_wanted", "ideal_children"))
# What a woman's need for family planning is derived from, unless her survey records it.
NEED_INPUTS = (
    "method",
    "in_union",
    "first_union_cmc",
    "pregnant",
    "child_desire",
    "past_method_use",
    "period_returned",
    "last_period_unit",
    "last_period_number",
    "pregnancy_planning",
    "last_birth_planning",
)
NEED_STATUS: tuple[Need, ...] = tuple(("recorded_need", name) for name in NEED_INPUTS)

CLOCK_NEEDS: dict[str, tuple[Need, ...]] = {
    "union": ("first_union_cmc",),
    "last_wanted": LAST_WANTED,
    "age": (),
    "parity": ("first_union_cmc",),
}
DENOMINATOR_NEEDS: dict[str, tuple[Need, ...]] = {
    "all": (),
    "ever_married": ("first_union_cmc",),
    "married": ("in_union",),
    "active_unmarried": ("in_union", "last_intercourse"),
    "no_more": _NO_MORE,
    "married_no_more": (*_NO_MORE, "in_union"),
    "fecund_no_more": (*_NO_MORE, "in_union", "fecund"),
}

NEEDS: dict[str, tuple[Need, ...]] = {
    "asfr, tfr, lexis, change": (),
    "marital, tmfr, ppr": ("first_union_cmc",),
    "births averted by age": ("sterilization_cmc",),
    "births averted by union duration and parity": ("first_union_cmc", "sterilization_cmc"),
    "births averted since the last wanted birth": (*LAST_WANTED, "sterilization_cmc"),
    "unwanted fertility": LAST_WANTED,
    "wanted TFR": ("ideal_children",),
    "contraceptive prevalence": ("method", NO_BIRTHS),
    "unmet need": (("recorded_need", "past_method_use"), NO_BIRTHS),
    "preferences": ("child_desire", NO_BIRTHS),
    "planning status": ("birth_planning",),
    "pregnancy losses": ("outcome", MOTHERS_ONLY, MOTHER_IDS),
    "child mortality, medium and high estimates": ("alive", "age_at_death_months", MOTHERS_ONLY),
    "adult mortality": ("siblings", NO_BIRTHS),
    "discontinuation, method use": ("calendar", NO_BIRTHS),
    "births averted by method": ("calendar",),
}


def alternatives(need: Need) -> tuple[str, ...]:
    return (need,) if isinstance(need, str) else need


def unmet(needs: Iterable[Need], columns: Collection[str]) -> list[str]:
    """The needs that these columns do not meet, in words."""
    marks = (WHOLE_HISTORY, MOTHER_IDS, DATED_OPERATIONS, *ANY_FILE)
    options = dict.fromkeys(alternatives(need) for need in needs if need not in marks)
    return [" or ".join(names) for names in options if not any(n in columns for n in names)]
