"""Every engine finds the same cases; only DuckDB repairs them."""

import pandas as pd
import pytest

import fertsql
from fertsql.export.repairing import repair
from tests.quality.test_rows import BOUNDARIES
from tests.quality.tiny import birth, folder, woman
from tests.warehouse.conftest import (  # noqa: F401
    duckdb_target,
    postgres_target,
    postgres_url,
    spark,
    spark_target,
    target,
)

REFUSED_BY_READERS = ("unknown_outcome", "unknown_reason")


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    """One survey with a case of each check, and enough sound women for the indices."""
    sound = [(f"sound{n}", 1480 - 12 * 23 - 2 * n, 1400 + n % 30) for n in range(150)]
    women = [woman(key, birth_cmc=born, weight=1, all_women_factor=1) for key, born, _ in sound]
    pregnancies = [birth(end, key) for key, _, end in sound]
    cases = {name: odd for name, odd, _ in reversed(BOUNDARIES) if name not in REFUSED_BY_READERS}
    for name, tables in cases.items():
        usual = {"all_women_factor": 1} | ({} if name == "missing_weight" else {"weight": 1})
        for rows, added, defaults in zip((women, pregnancies), tables, (usual, {}), strict=True):
            for row in added:
                rows.append(
                    defaults | row | {"woman_id": row["woman_id"] and f"{name}{row['woman_id']}"}
                )
    return folder(tmp_path_factory.mktemp("faulty") / "survey", women, pregnancies), set(cases)


def test_an_engine_agrees_with_the_files(target, faulty):  # noqa: F811
    place, names = faulty
    with (
        fertsql.open(place) as local,
        fertsql.open(target.holding(place), engine=target.engine) as served,
    ):
        counts, cases = served.check(), served.check(full=True)
        pd.testing.assert_frame_equal(counts, local.check())
        pd.testing.assert_frame_equal(cases, local.check(full=True), check_dtype=False)
        older = {"where": "birth_cmc < 1100"}
        pd.testing.assert_frame_equal(served.check(**older), local.check(**older))
    assert counts["value"].count() == 4
    assert set(cases["check"]) == names


def test_only_duckdb_repairs(target, faulty, tmp_path):  # noqa: F811
    schema, out = target.holding(faulty[0]), tmp_path / "new"
    if target.dialect == "duckdb":
        repair(schema, engine=target.engine, out=out)
        assert fertsql.open(out).check().attrs["failed"] is None
    else:
        with pytest.raises(fertsql.FertsqlError, match="only in DuckDB"):
            repair(schema, engine=target.engine, out=out)
        assert not out.exists()
