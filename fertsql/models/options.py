"""The keywords that several models share."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, TypedDict

from fertsql.base.files import PathLike
from fertsql.models.inputs import TableLike
from fertsql.tabulate.options import Ages, Names, SampleOptions

if TYPE_CHECKING:
    from fertsql.survey import Survey

# A percentage or a proportion: a number, or text with its sign, as "53%".
Share = float | str | None

Data = Annotated[
    "Survey | PathLike | Sequence[PathLike] | None",
    "A survey, open or by its path, to take the figures from. A figure that you give replaces "
    "the survey's own.",
]
FertilityMonths = Annotated[int, "The period of the TFR, in months before the survey."]
Continuation = Annotated[
    "Survey | PathLike | None",
    "A survey with a contraceptive calendar. Its continuation of each method replaces Nortman's, "
    "and its failure rates add the column failures.",
]
Otherwise = Annotated[
    str | None,
    'The method that acceptors would have used without the programme: a name or "START,RATE". '
    "It adds the net births averted.",
]
Substitution = Annotated[
    Share, "The proportion of acceptors who would have used `otherwise`. Default: 1."
]


class PotentialOptions(TypedDict, total=False):
    """Where the acceptor model takes its fertility and its age structure from."""

    married: Annotated[
        TableLike | None,
        "Weight by the ages of married women. Name a country of Nortman's Table 5, such as India, "
        "or a table with the columns age and women.",
    ]
    schedule: Annotated[
        TableLike | None,
        "Your own table, with the columns age and rate_per_1000 or percent_sterile, or all three. "
        "Default: Henry's rates and Nortman's proportions sterile.",
    ]
    survey: Annotated[
        "Survey | PathLike | None",
        "A survey whose rates of non-sterilized women replace Henry's rates.",
    ]
    where: Annotated[Names, "A SQL condition on the women of any survey that is given."]


class FigureOptions(SampleOptions, total=False):
    """The figures of a population, and how to measure them in a survey."""

    ages: Ages
    calendar: Annotated[
        bool | None,
        "Take prevalence, now and in the past, and failure by method from the survey's "
        "contraceptive calendar.",
    ]
    regions: Annotated[
        TableLike | None,
        "A table with a row for each region, and columns named as these options. "
        '"brazil-1986" is the table of Curtis and Diamond.',
    ]
    tfr: Annotated[float | None, "The total fertility rate."]
    prevalence: Annotated[Share, "The percentage of married women who use a method, as 53."]
    midpoint_prevalence: Annotated[Share, "Prevalence at the midpoint of the TFR's period."]
    tmfr: Annotated[float | None, "The total marital fertility rate."]
    amenorrhea: Annotated[float | None, "The mean months of amenorrhea after a birth."]
    overlap: Annotated[Share, "The percentage of users who are amenorrheic."]
    sterilized: Annotated[Share, "The percentage of married women who are sterilized."]
    midpoint_sterilized: Annotated[
        Share, "The percentage sterilized at the midpoint, to work out prevalence then."
    ]
    earlier_prevalence: Annotated[
        Share, "Prevalence in an earlier survey, to interpolate that at the midpoint."
    ]
    earlier_sterilized: Annotated[Share, "The percentage sterilized in the earlier survey."]
    earlier_months: Annotated[float | None, "The months from the earlier survey to this one."]
    coefficients: Annotated[
        str | Sequence[float] | None,
        "The intercept and slope of the regression of the TFR on prevalence. Default: 7.3,0.064. "
        "Four more numbers may follow, for marital fertility (9.5,0.048) and natural marital "
        "fertility (15.3,0.137).",
    ]


class ProximateOptions(FigureOptions, total=False):
    """With the figures behind failure rates and the Bongaarts indices."""

    failures: Annotated[Share, "The percentage of marital births conceived while using a method."]
    marital_rate: Annotated[float | None, "Marital births per 1,000 woman-years."]
    conception_prevalence: Annotated[Share, "Prevalence nine months before the midpoint."]
    live_share: Annotated[
        Share, "The proportion of conceptions that end in a live birth. Default: 0.83."
    ]
    fecundability: Annotated[
        Share, "Users' monthly chance of conceiving with no method. Default: 0.10."
    ]
    mix: Annotated[
        str | Mapping[str, float | str] | None,
        "The share of each method, as 'sterilization=25,pill=17,other=11'.",
    ]
    effectiveness: Annotated[
        Share, "The effectiveness of contraception, in per cent. Default: from `failures` or `mix`."
    ]
    abortion_rate: Annotated[float | None, "Induced abortions per woman."]
