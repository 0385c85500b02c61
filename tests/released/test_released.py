"""What was released keeps working. Additions pass; see record.py for deliberate corrections."""

import inspect

import duckdb
import pandas as pd
import pytest

import fertsql
from tests.released import cases, surface
from tests.released.record import differences, sampled
from tests.released.running import (
    HERE,
    SECOND,
    STORED,
    as_text,
    example,
    read,
    run,
    table,
    tables_of,
    unpacked,
)

_PERIODS = ["1979-08:1984-07", "1984-08:1989-07"]
_NEEDED = {"decompose": {"period": _PERIODS, "width": 5}, "regression": {"on": "age"}}
_QUICK = ("discontinuation", "second-adult-mortality", "second-tfr", "macro-method_birth_cells")
_SLOW = set(cases.second_cases()) - set(_QUICK)
_RELEASES = [pytest.param(STORED, id="0.1"), pytest.param(SECOND, id="0.2", marks=pytest.mark.slow)]


def holds(case, result):
    assert differences(read(HERE / "results" / f"{case}.csv"), result) == []


def listed(name):
    return read(HERE / "surface" / f"{name}.csv").to_dict("records")


def breaks(recorded, rows):
    now = {(row["owner"], row["name"]): row for row in rows}
    found = []
    for old in recorded:
        new = now.pop((old["owner"], old["name"]), None)
        if new is None or not _still_serves(old, new):
            found.append(f"{old} is now {new}")
    owners = {old["owner"] for old in recorded}
    added = [new for new in now.values() if new["owner"] in owners]
    return found + [f"{new} is new and required" for new in added if new["required"]]


def _still_serves(old, new):
    wider = (old["kind"], new["kind"]) == ("one", "many") or (
        old["kind"] == "keyword" and new["kind"].split()[-1].isdigit()
    )
    return (
        (wider or old["kind"] == new["kind"])
        and new["required"] in ("", old["required"])
        and old["default"] in ("", new["default"])
    )


@pytest.mark.parametrize("name", surface.LISTS)
def test_the_surface_is_whole(name):
    assert breaks(listed(name), surface.LISTS[name]()) == []


def _unnamed(owner):
    """The recorded keywords that the signature leaves to **options."""
    named = inspect.signature(surface.public(owner)).parameters
    keywords = [
        r["name"] for r in listed("python") if (r["owner"], r["kind"]) == (owner, "keyword")
    ]
    return [keyword for keyword in keywords if keyword not in named]


def test_the_methods_really_take_the_keywords_that_they_do_not_name():
    owners = {row["owner"] for row in listed("python") if row["kind"] == "keyword"}
    for owner in sorted(owner for owner in owners if owner.startswith("Survey.")):
        if keywords := _unnamed(owner):
            name = owner.removeprefix("Survey.")
            given = {**dict.fromkeys(keywords), "se": "none", **_NEEDED.get(name, {})}
            getattr(example(), name)(**given)


def test_compile_really_takes_the_keywords_that_it_does_not_name():
    for keyword in _unnamed("compile"):
        with pytest.raises(fertsql.FertsqlError, match="does not apply"):
            fertsql.compile("data_errors", **{keyword: "x"})


@pytest.mark.parametrize(
    "case", [pytest.param(c, marks=[pytest.mark.slow] * (c in _SLOW)) for c in cases.cases()]
)
def test_a_result_is_as_recorded(case):
    holds(case, cases.cases()[case]())


def test_every_record_has_its_case():
    assert {path.stem for path in (HERE / "results").iterdir()} == set(cases.cases())


def test_a_new_database_has_the_macros():
    assert breaks(listed("macros"), surface.macros("database")) == []
    for name in ("tfr", "averted", "prevalence_cells", "pregnancy_dates"):
        holds(f"macro-{name}", cases.macro(name, "database"))


@pytest.mark.parametrize("folder", _RELEASES)
def test_the_macros_of_the_stored_database_run(folder):
    """Their text is in the file, so no correction reaches them, and their record is stored too."""
    names = {row["owner"] for row in surface.macros("stored", folder)}
    results = {name: cases.macro(name, "stored", folder) for name in names}
    sizes = read(folder / "macro_rows.csv")
    assert {name: str(len(rows)) for name, rows in results.items()} == dict(sizes.to_numpy())
    assert differences(read(folder / "macro_tfr.csv"), results["tfr"]) == []


@pytest.mark.parametrize("folder", _RELEASES)
@pytest.mark.parametrize("form", [form for form in cases.FORMS if form != "simulated"])
def test_stored_data_give_the_recorded_results(form, folder):
    for case in cases.ON_SECOND if folder == SECOND else cases.ON_STORED:
        holds(case, cases.on_stored(case, form))


@pytest.mark.parametrize("folder", _RELEASES)
@pytest.mark.parametrize("form", cases.FORMS)
def test_stored_data_open_whole(form, folder, tmp_path):
    """A copy made today has every row, column and value that the release stored."""
    if form in ("database", "loaded"):
        schema, path = "main" if form == "database" else "survey", f"{form}.duckdb"
        fertsql.repair(schema, engine=str(unpacked(path, folder)), out=tmp_path / "copy")
    else:
        run(f"import {cases.data(form, folder)} --out '{tmp_path}/copy'")
    for name in tables_of(folder):
        with duckdb.connect() as connection:
            old = connection.read_parquet(str(folder / "simulated" / f"{name}.parquet"))
            new = connection.read_parquet(str(tmp_path / "copy" / f"{name}.parquet"))
            old, new = (as_text(t.select(*old.columns).order("ALL").df()) for t in (old, new))
        assert differences(old.assign(_row=range(1, len(old) + 1)), new) == []


def test_tables_loaded_today_give_the_recorded_results():
    where = "--engine {scratch}/today.duckdb"
    run(f"load {{stored}}/imported {where} --schema survey")
    holds("stored-tfr", table(f"{cases.ON_STORED['stored-tfr']} survey {where}"))


def test_the_guard_passes_additions_and_nothing_else():
    result = as_text(pd.DataFrame({"age": [15, 20], "rate": [0.1, 0.2]}))
    record = sampled(result)
    assert differences(record, result.assign(more="1")[["age", "more", "rate"]]) == []
    assert differences(record, result[["rate", "age"]])
    assert differences(record, result[["age"]])
    assert differences(record, result[:1])
    assert differences(record, result.assign(rate=["0.1", "0.200000002"]))
    assert differences(record, result.assign(rate=["0.1", ""]))
    old = {"owner": "tfr", "name": "--by", "kind": "many", "required": "", "default": "a"}
    assert breaks([old], [old, old | {"name": "--where"}]) == []
    assert breaks([old], [old, old | {"name": "--where", "required": "yes"}])
    for change in ({"name": "--per"}, {"kind": "one"}, {"required": "yes"}, {"default": "b"}):
        assert breaks([old], [old | change])
