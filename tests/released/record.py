"""Rewrite the record for the named cases only, after a deliberate correction.

    python -m tests.released.record CASE...

A case is the name of a file in `results/` or `surface/`, without its ending. Say in the commit why
the numbers changed, and add an entry to docs/reference/upgrading.md.
Nothing in `stored/` is ever rewritten.
"""

import math
import sys
import warnings

import pandas as pd

import fertsql
from tests.released import surface
from tests.released.cases import cases
from tests.released.running import HERE, read

ROW = "_row"
_MOST_ROWS = 40  # of a longer table, only a sample is kept
_SAMPLE = 16
_PROSE = ("warning", "description", "note")  # such a column must stay, but may be reworded


def sampled(result):
    """The rows to keep, with their numbers. The last is always among them."""
    kept = result.copy()
    kept[[column for column in _PROSE if column in kept]] = ""
    kept.insert(0, ROW, [str(row + 1) for row in range(len(kept))])
    if len(kept) > _MOST_ROWS:
        kept = kept.iloc[[step * (len(kept) - 1) // (_SAMPLE - 1) for step in range(_SAMPLE)]]
    return kept.map(_shortened)


def differences(recorded, result):
    """How a result breaks with its record. New columns are no break, nor are new checks."""
    columns = [column for column in recorded if column != ROW]
    if (found := [column for column in result if column in columns]) != columns:
        return [f"The columns were {columns}, and of these there are now {found}."]
    if "check" in columns:
        result = result[result["check"].isin(recorded["check"])]
    length = int(recorded[ROW].iloc[-1]) if len(recorded) else 0
    if len(result) != length:
        return [f"There were {length} rows, and there are now {len(result)}."]
    return [
        f"Row {old[ROW]}, {column}: {old[column]!r} is now {new!r}."
        for old in recorded.to_dict("records")
        for column in columns
        if column not in _PROSE
        and not _same(old[column], new := result[column].iloc[int(old[ROW]) - 1])
    ]


def _same(old, new):
    try:
        return old == new or math.isclose(float(old), float(new), rel_tol=1e-9, abs_tol=1e-12)
    except ValueError:
        return False


def _shortened(text):
    try:
        return f"{float(text):.12g}" if "." in text else text
    except ValueError:
        return text


def _rewrite(path, result):
    """A value that still agrees keeps its old digits, so that only corrected lines change."""
    new = sampled(result)
    if path.exists() and list((old := read(path))[ROW]) == list(new[ROW]):
        for column in new.columns.intersection(old.columns):
            pairs = zip(old[column], new[column], strict=True)
            new[column] = [was if _same(was, now) else now for was, now in pairs]
    new.to_csv(path, index=False, lineterminator="\n")


def main(names):
    warnings.simplefilter("ignore", fertsql.FertsqlWarning)
    known = [*surface.LISTS, *cases()]
    if not names or not set(names) <= set(known):
        sys.exit(f"{__doc__}\nName one or more of: {', '.join(known)}.")
    for name in names:
        if name in surface.LISTS:
            rows = pd.DataFrame(surface.LISTS[name]())
            rows.to_csv(HERE / "surface" / f"{name}.csv", index=False, lineterminator="\n")
        else:
            _rewrite(HERE / "results" / f"{name}.csv", cases()[name]())


if __name__ == "__main__":
    main(sys.argv[1:])
