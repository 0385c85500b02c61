"""What nearly every analysis is built from, under one name: `from fertsql.tabulate import kit`.

An analysis parses a `Request`, runs a step with `tabulate`, turns the `Totals` into `Estimates`
with `estimate`, and finishes with `present`; `finished` does both.
"""

# ruff: noqa: F401

from fertsql.dataset import Dataset
from fertsql.numeric.replication import Estimates
from fertsql.tabulate.bins import LAST_MONTH, Bins, EdgesLike, age_bins, whole_number
from fertsql.tabulate.estimation import crossed, estimate, finished, present
from fertsql.tabulate.intervals import (
    POSITIVE,
    Limits,
    Median,
    Proportion,
    Rate,
    Ratio,
    Symmetric,
)
from fertsql.tabulate.options import (
    Ages,
    GfrMaxAge,
    Names,
    Options,
    PopulationOptions,
    StatusOptions,
    SterilizationOptions,
    Years,
    choice,
    listed,
    number,
)
from fertsql.tabulate.request import Request
from fertsql.tabulate.tabulation import Sum, Tabulation, tabulate
from fertsql.tabulate.thinness import FEW_WOMEN
from fertsql.tabulate.totals import Totals
from fertsql.tabulate.traits import Traits
from fertsql.tabulate.uncertainty import analysis
from fertsql.tabulate.windows import AGE_MONTHS, OTHER_MONTHS
