"""The keywords that analyses share, each typed and described once."""

import re
from collections.abc import Sequence
from typing import Annotated, Literal, TypedDict

from fertsql.base.errors import choose
from fertsql.base.names import flag
from fertsql.compiler import catalog
from fertsql.tabulate.bins import EdgesLike, whole_number
from fertsql.tabulate.windows import PeriodsLike

Names = str | Sequence[str] | None
ErrorMethod = Literal["jackknife", "jackknife-dhs", "linearized", "none"]
Denominator = Literal[
    "all", "ever_married", "married", "no_more", "married_no_more", "fecund_no_more"
]

Ages = Annotated[
    EdgesLike | None,
    "Edges of the age groups, as 'start:stop:step', a list (15,25,50) or ranges (15-24,25-49). "
    "Default: '15:50:5'.",
]
Years = Annotated[
    EdgesLike | None,
    "Edges of calendar years, as 'start:stop:step' or a list: '1980:1990:1' is 1980 to 1989.",
]
GfrMaxAge = Annotated[
    Literal[44, 49] | None, "The last age in the GFR's denominator. Default: 44, the DHS rule."
]
ThinLimits = Annotated[
    int | str | Sequence[int] | None,
    "A figure is flagged 'very thin' or 'thin' if it rests on fewer unweighted woman-years than "
    "these two numbers. Default: 125,250. A 0 turns the flags off.",
]
Where = Annotated[
    Names,
    "A SQL condition on the women's columns and derived covariates, such as \"residence = 'rural' "
    'AND age < 30". Standard errors still use the whole sample design.',
]


class SampleOptions(TypedDict, total=False):
    """The subgroups and the sample design."""

    by: Annotated[
        Names,
        "The women's columns that make subgroups. 'COLUMN=EDGES' puts numbers in classes, "
        "as in 'age=15,25,35'.",
    ]
    where: Where
    se: Annotated[
        ErrorMethod | None,
        "The method of standard errors: jackknife (default), jackknife-dhs, linearized or none.",
    ]
    strata: Annotated[str | None, "The column of sampling strata. Default: stratum."]
    psu: Annotated[str | None, "The column of primary sampling units. Default: psu."]


class StatusOptions(SampleOptions, total=False):
    """For analyses of status at the interview."""

    difference: Annotated[
        str | None,
        "A column of `by`, or 'period'. Each row then gives its value minus that of the first "
        "group or period. So a fall over time is negative if the earliest period is first, and "
        "positive if the latest is first.",
    ]
    design_effects: Annotated[
        bool | None,
        "Add the relative error and the design factor beside each standard error: deft is its "
        "ratio to that of a simple random sample. This takes a second pass over the data.",
    ]
    covariance: Annotated[
        bool | None, "Give the main estimate's covariance matrix: cov_N is that with row N."
    ]


class WindowOptions(TypedDict, total=False):
    """The time in which the women are observed."""

    months: Annotated[int | None, "The window, as a number of months before each interview."]
    period: Annotated[
        PeriodsLike | None,
        "One or more calendar periods in place of `months`, such as '1984-08:1989-07' or "
        "'1971:1975'. Both ends are included.",
    ]
    years_before: Annotated[
        EdgesLike | None,
        "Edges of windows in years before each interview, in place of `months`: '0:15:5' gives "
        "the periods 0-4, 5-9 and 10-14.",
    ]
    same_ages: Annotated[
        bool | None,
        "Keep women of the same ages in every period, because older ages are not observed in "
        "earlier periods. By default this is done only for a difference between periods.",
    ]


class Options(StatusOptions, WindowOptions, total=False):
    """For analyses of a window of time."""

    thin: ThinLimits


class PopulationOptions(StatusOptions, total=False):
    """For analyses of sterilization and contraception at the interview."""

    operations: Annotated[
        Literal["contraceptive", "all"] | None,
        "Which sterilizations count: contraceptive (the default), or all to include those for "
        "medical reasons.",
    ]
    denominator: Annotated[
        Denominator | None,
        "Which women: all, ever_married, married (in a union now), no_more (ever married and "
        "want no more children), married_no_more (in a union and want no more) or "
        "fecund_no_more (fecund, in a union and want no more).",
    ]


class SterilizationOptions(PopulationOptions, Options, total=False):
    """For analyses of sterilization in a window of time."""


def choice(parameter: str, given: str | None) -> str:
    """The value of an option whose choices and default stand in a catalog of `sql/`."""
    declared = catalog.parameters()[parameter]
    return choose(parameter, declared.default if given is None else given, declared.choices)


def number(parameter: str, given: object, option: str = "") -> int:
    """The same for a whole number, whose range stands there. `option` is its flag, if another."""
    value = catalog.default(parameter) if given is None else given
    return whole_number(value, option or flag(parameter), *catalog.limits(parameter))


def listed(given: Names) -> list[str]:
    """An option that takes one name or several, as a list. 'age=15,25,region' is two names."""
    names: list[str] = []
    for text in [given] if isinstance(given, str) else given or ():
        if not isinstance(text, str) or "," not in text:
            names.append(text)
            continue
        first, *rest = (part.strip() for part in text.split(","))
        names.append(first)
        for part in filter(None, rest):
            if "=" in names[-1] and re.fullmatch(r"[-+\d.:\s\N{EN DASH}]+", part):
                names[-1] += f",{part}"
            else:
                names.append(part)
    return names
