"""Speed from the file, as ratios within one run. Exits 1 if a target is missed.

    python benchmarks/from_file.py [--release DIR] [--scale 0.01] [--only tfr,import,csv]

Simulated files of up to 3.6 GB are made in a temporary folder, one at a time. DIR is a checkout of
the release that the import is compared with. The targets hold at full scale only: in a small run
most of the time goes to starting Python.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import duckdb
from large_files import SLOTS, write_csv, write_stata
from timing import best_of, process

import fertsql

PYREADSTAT = "import pyreadstat, sys; pyreadstat.read_dta(sys.argv[1], usecols=sys.argv[2:])"
RELEASE = "import sys; sys.path.insert(0, sys.argv.pop(1)); from fertsql.cli import main; main()"
FERTSQL = (sys.executable, "-m", "fertsql")


class Measured(NamedTuple):
    work: str
    value: float
    most: float
    detail: str


def against(work: str, ours: float, theirs: float, most: float) -> Measured:
    return Measured(work, ours / theirs, most, f"{ours:.1f} s against {theirs:.1f} s")


def tfr(scratch: Path, given: argparse.Namespace) -> Iterator[Measured]:
    file = given.wide or scratch / "wide.dta"
    if not given.wide:
        write_stata(file, int(200_000 * given.scale), 4_275, histories="b")
    columns = ["caseid", "v005", "v008", "v011", "v021", "v022"]
    columns += [f"b3_{slot:02}" for slot in range(1, SLOTS + 1)]
    runs = [
        [sys.executable, "-c", PYREADSTAT, file, *columns],
        [*FERTSQL, "tfr", file],
        [*FERTSQL, "tfr", file, "--by", "v025"],
    ]
    theirs, plain, by = best_of(given.repeats, *(partial(process, words) for words in runs))
    yield against("tfr of a Stata file / pyreadstat, 26 columns", plain, theirs, 1 / 3)
    yield against("the same with --by", by, theirs, 1 / 3)


def importing(scratch: Path, given: argparse.Namespace) -> Iterator[Measured]:
    file = scratch / "IAIR7.DTA"
    write_stata(file, int(700_000 * given.scale), 5_000)
    ours = process([*FERTSQL, "import", file, "--out", scratch / "new"])
    yield Measured("import of India's size, peak GB", ours.gigabytes, 2, f"{ours.seconds:.1f} s")
    if given.release:
        words = [sys.executable, "-c", RELEASE, given.release, "import", file]
        theirs = process([*words, "--out", scratch / "old"])
        yield against("import of India's size / the release", ours.seconds, theirs.seconds, 1 / 5)


def csv(scratch: Path, given: argparse.Namespace) -> Iterator[Measured]:
    folder = scratch / "survey"
    write_csv(folder, int(1_000_000 * given.scale))

    def in_duckdb() -> None:
        with duckdb.connect() as connection:
            connection.execute("SET enable_progress_bar = false")
            for file in folder.iterdir():
                connection.read_csv(str(file)).create(file.stem)

    ours, theirs = best_of(given.repeats, lambda: fertsql.open(folder).close(), in_duckdb)
    yield against("opening a million women's CSV / DuckDB's read", ours, theirs, 3)


WORKS: dict[str, Callable[[Path, argparse.Namespace], Iterator[Measured]]] = {
    "tfr": tfr,
    "import": importing,
    "csv": csv,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--release", type=Path, help="a checkout of the release")
    parser.add_argument("--wide", type=Path, help="a DHS file to use for tfr")
    parser.add_argument("--scale", type=float, default=1.0, help="the share of the full size")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", default=",".join(WORKS))
    given, missed = parser.parse_args(), False
    if given.release and not (given.release / "fertsql").is_dir():
        parser.error(f"{given.release} holds no folder fertsql")
    for name in given.only.split(","):
        with tempfile.TemporaryDirectory() as scratch:
            for work, value, most, detail in WORKS[name](Path(scratch), given):
                print(f"{work:48}{value:5.2f}  (at most {most:.2f}; {detail})", flush=True)
                missed |= value > most and given.scale >= 1
    sys.exit(missed)


if __name__ == "__main__":
    main()
