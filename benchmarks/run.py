"""Measure speed and memory, as ratios within one run.

    python benchmarks/run.py [--women N] [--only PART ...] [--work DIR] [--release DIR]

Simulated surveys of N and of ten times N women are written to the work folder, and used again if
they are there. The R baseline needs Rscript and its package survival. `--release` names a checkout
of another version, to compare the report and the brief with.
"""

import argparse
import compileall
import multiprocessing
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from timing import best_of, process

FERTSQL = [sys.executable, "-m", "fertsql"]
PERIODS = ["--period", "1979-08:1984-07", "--period", "1984-08:1989-07"]
LIMIT = ["--memory", "2GB"]
MOST_UNITS = 30_000

# What a command cannot run without. `pregnancy-dates` lists every pregnancy, so it is left out.
OPTIONS = {
    "regression": ["--on", "age", "--on", "residence", "--on", "education"],
    "rate-ratios": ["--on", "residence", "--on", "education"],
    "decompose": PERIODS,
    "report": ["--out", "{work}/report.html"],
    "sql": ["--query", "FROM tfr()"],
    **{name: [] for name in ("excess", "proximate", "check")},
}
LEFT_OUT = ("pregnancy-dates",)

SCAN = """
SELECT sum(woman_id), sum(birth_cmc), sum(interview_cmc), sum(weight) FROM read_parquet($women)
UNION ALL
SELECT sum(woman_id), sum(end_cmc), count(*) FILTER (outcome = 'live_birth'), 0
FROM read_parquet($pregnancies)
"""

Rows = Iterator[tuple[str, str]]


@dataclass(frozen=True)
class Setting:
    women: int
    work: Path
    repeats: int
    release: Path | None
    commands: list[str] | None
    small: str

    def survey(self, times: int = 1, *, calendar: bool = False) -> Path:
        women = self.women * times
        folder = self.work / f"{'calendar' if calendar else 'plain'}{women}"
        if not folder.exists():
            size = ["--women", women, "--units", min(MOST_UNITS, self.women // 25)]
            tables = ["--calendar", "--siblings"] * calendar
            process([*FERTSQL, "simulate", *size, *tables, "--seed", 1, "--out", folder])
        return folder


def compared(seconds: float, against: float, what: str) -> str:
    return f"{seconds / against:.3g} times {what} ({seconds:.3g} s against {against:.3g} s)"


def scanning(folder: Path):
    import duckdb

    files = {name: str(folder / f"{name}.parquet") for name in ("women", "pregnancies")}
    return lambda: duckdb.execute(SCAN, files).fetchall()


def tfr(setting: Setting) -> Rows:
    import duckdb

    import fertsql

    folder, work = setting.survey(), setting.work
    survey = fertsql.open(folder)
    alone, with_errors = best_of(3 * setting.repeats, lambda: survey.tfr(se="none"), survey.tfr)
    size = f"{setting.women:,} women"
    yield f"TFR with jackknife, {size}", compared(with_errors, alone, "the TFR alone")
    if not shutil.which("Rscript"):
        print("Rscript is not installed, so the R baseline is left out.", file=sys.stderr)
        return
    women, births = (
        duckdb.read_parquet(str(folder / f"{n}.parquet")) for n in ("women", "pregnancies")
    )
    files = [work / "women.csv", work / "births.csv"]
    women.select("woman_id, birth_cmc, interview_cmc, weight").write_csv(str(files[0]))
    births.filter("outcome = 'live_birth'").select("woman_id, end_cmc").write_csv(str(files[1]))
    script = ["Rscript", Path(__file__).with_name("baseline.R"), *files, str(setting.repeats)]
    theirs, seconds = map(float, subprocess.check_output(script, text=True).split())
    ours = survey.tfr(se="none")["tfr"][0]
    if abs(ours - theirs) > 1e-9:
        raise RuntimeError(f"R gives a TFR of {theirs}, and fertsql {ours}")
    yield f"TFR by R's `survival::pyears`, {size}", compared(seconds, alone, "ours")


def scan(setting: Setting) -> Rows:
    folder = setting.survey(10)
    # A child starts with its parent's peak memory, so whole processes go first.
    peak = process([*FERTSQL, "tfr", folder, "--se", "none"]).gigabytes
    import fertsql

    survey = fertsql.open(folder)
    bare, ours = best_of(2 * setting.repeats, scanning(folder), lambda: survey.tfr(se="none"))
    yield f"TFR, {10 * setting.women:,} women", f"{compared(ours, bare, 'a scan')}, {peak:.2f} GB"


def averted(setting: Setting) -> Rows:
    import fertsql

    folder = setting.survey()
    bare, ours = best_of(setting.repeats, scanning(folder), fertsql.open(folder).averted)
    yield f"Seven measures with jackknife, {setting.women:,} women", compared(ours, bare, "a scan")


def calendar(setting: Setting) -> Rows:
    import fertsql

    survey = fertsql.open(setting.survey(calendar=True))
    works = {
        "discontinuation": survey.discontinuation,
        "averted-by-method": survey.averted_by_method,
        "impact": survey.impact,
    }
    base, *times = best_of(setting.repeats, survey.tfr, *works.values())
    for name, seconds in zip(works, times, strict=True):
        yield (
            f"`{name}`, {setting.women:,} women",
            compared(seconds, base, "the TFR with jackknife"),
        )


def startup(setting: Setting) -> Rows:
    import fertsql

    compileall.compile_dir(Path(fertsql.__file__).parent, quiet=1)  # as installing a wheel does
    imports, ours = best_of(
        3 * setting.repeats,
        lambda: process([sys.executable, "-c", "import duckdb, pandas"]),
        lambda: process([*FERTSQL, "tfr", "example"]),
    )
    yield "`fertsql tfr example`", compared(ours, imports, "importing duckdb and pandas")


def report(setting: Setting) -> Rows:
    if setting.release is None:
        return
    # Each version reads a folder that it wrote, and so finds its own audit there.
    theirs = _fertsql_in(setting.release)
    folder, copy, out = setting.survey(), setting.work / "release", setting.work / "report.html"
    process([*theirs, "import", folder, "--out", copy])
    before, ours = best_of(
        min(setting.repeats, 2),
        lambda: process([*theirs, "report", copy, "--out", out]),
        lambda: process([*FERTSQL, "report", folder, "--out", out]),
    )
    yield f"`report`, {setting.women:,} women", compared(ours, before, "the other version's")


def brief(setting: Setting) -> Rows:
    words = ["report", setting.small, "--out", setting.work / "report.html"]
    whole = _fertsql_in(setting.release) if setting.release else FERTSQL
    full, ours = best_of(
        setting.repeats,
        lambda: process([*whole, *words]),
        lambda: process([*FERTSQL, *words, "--brief"]),
    )
    against = "the other version's report" if setting.release else "the full report"
    yield f"`report --brief`, {Path(setting.small).name}", compared(ours, full, against)


def _fertsql_in(checkout: Path) -> list[str]:
    start = f"import sys; sys.path[0] = {str(checkout)!r}; from fertsql.cli import main; main()"
    return [sys.executable, "-c", start]


def scaling(setting: Setting) -> Rows:
    from fertsql.cli import load_app
    from fertsql.cli.framework import COMMANDS

    load_app()
    for command in COMMANDS:
        name = command.name
        measured = (command.calls_method or name in OPTIONS) and name not in LEFT_OUT
        if not measured or name not in (setting.commands or [name]):
            continue
        calendar = "example-calendar" in command.examples[0]
        given = [option.format(work=setting.work) for option in OPTIONS.get(name, ())]
        folders = [setting.survey(times, calendar=calendar) for times in (1, 10)]
        try:
            small, large = (process([*FERTSQL, name, one, *given, *LIMIT]) for one in folders)
        except RuntimeError as error:
            if "Out of Memory" not in str(error):
                raise
            yield f"`{name}`, ten times the women", "out of memory"
            continue
        growth = compared(large.seconds, small.seconds, "as long")
        yield f"`{name}`, ten times the women", f"{growth}, {large.gigabytes:.2f} GB"


PARTS = {p.__name__: p for p in (tfr, scan, averted, calendar, startup, report, brief, scaling)}


def show(name: str, setting: Setting) -> None:
    warnings.simplefilter("ignore")
    for work, figure in PARTS[name](setting):
        print(f"| {work} | {figure} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--women", type=int, default=1_000_000, help="in the smaller surveys")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--commands", nargs="+", help="the commands to scale; default all")
    parser.add_argument("--repeats", type=int, default=8, help="the best of these times counts")
    parser.add_argument("--work", type=Path, help="keep the simulated surveys here")
    parser.add_argument("--release", type=Path, help="a checkout of another version")
    parser.add_argument("--small", default="example-calendar", help="a survey for the brief")
    given = parser.parse_args()
    print("| Work | Measured |\n| --- | --- |", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        work = given.work or Path(scratch)
        setting = Setting(
            given.women, work, given.repeats, given.release, given.commands, given.small
        )
        for name in given.only:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                fresh.submit(show, name, setting).result()


if __name__ == "__main__":
    main()
