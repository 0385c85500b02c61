"""The keywords that the analyses of pregnancy histories share."""

from collections.abc import Sequence
from typing import Annotated, Literal, TypedDict

import pandas as pd

from fertsql.base.files import PathLike
from fertsql.tabulate import kit

Level = Literal["low", "medium", "high"]

Estimate = Annotated[
    Level | None,
    "Which count of births to use: low (as reported), medium or high, as in `estimates`. "
    "Default: low, unless you give a correction.",
]
StartColumn = Annotated[
    str | None,
    "Count each woman from 'union', or from the century month code in this column. Default: from "
    "her birth.",
]
UnionColumn = Annotated[
    str | None, "A column of century month codes to use in place of the date of first union."
]
ComparedAges = Annotated[
    kit.EdgesLike | None,
    "Edges of the age groups, as 'start:stop:step' or a list. Default: the five-year groups that "
    "are fully observed in every period.",
]


class CorrectionOptions(TypedDict, total=False):
    """How births are corrected for the children who are left out of a history."""

    q0: Annotated[
        float | Sequence[float] | None,
        "The true infant mortality as a proportion, once or for each period. Default: the "
        "survey's own, divided by `completeness`.",
    ]
    completeness: Annotated[
        float | None, "The proportion of infant deaths that are reported. Default: 0.75."
    ]
    life_table: Annotated[
        PathLike | pd.DataFrame | None,
        "A table of `age` and `lx`. Living children are reverse-survived through it, in place of "
        "using `q0`.",
    ]
    omission: Annotated[
        float | None,
        "For the high estimate: the proportion of births that the medium misses. Default: 0.05.",
    ]


class CorrectedOptions(kit.Options, CorrectionOptions, total=False):
    """For analyses of a window of time that can correct the births."""
