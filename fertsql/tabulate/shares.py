"""A part of a whole, as a statistic."""

import numpy as np

from fertsql.numeric.arrays import Floats
from fertsql.tabulate.totals import Totals


def share(totals: Totals, part: str, whole: str) -> Floats:
    """part / whole, and null where the whole is empty, in a replicate too.

    A rate is zero when nothing is left, but a share or a mean is then unknown.
    """
    return np.where(totals.rate(whole, whole) > 0, totals.rate(part, whole), np.nan)
