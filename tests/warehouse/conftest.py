"""The three real engines. Quick tests that need only DuckDB carry no marker."""

import itertools
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache

import pytest

from fertsql.backends.engines import start
from fertsql.export.loading import load
from tests.warehouse import servers

_numbers = itertools.count()

# Generating and compiling code outlasts these queries. The tests of a cluster and of Spark Connect
# keep Spark's defaults.
_FOR_SMALL_DATA = {
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.autoBroadcastJoinThreshold": "-1",
    "spark.sql.ui.explainMode": "simple",
    "spark.sql.maxPlanStringLength": "1000",
    "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC "
    "-XX:ReservedCodeCacheSize=256m",
}


@dataclass
class Target:
    dialect: str
    url: str  # for --engine
    engine: object  # for the library
    loaded: dict = field(default_factory=dict)

    def holding(self, *data):
        """The name of a schema with this survey, which is loaded once."""
        if data not in self.loaded:
            self.loaded[data] = self.load(*data)
        return self.loaded[data]

    def load(self, *data, **options):
        schema = self.new_name()
        load(*data, engine=self.engine, schema=schema, **options)
        return schema

    def new_name(self):
        return f"survey_{next(_numbers)}"

    def execute(self, statement):
        with closing(start(self.engine, writing=True)) as warehouse:
            if self.dialect == "spark":
                self.engine.sql(statement)
            elif self.dialect == "postgres":
                warehouse._connection.execute(statement)
            else:
                warehouse.connection.execute(statement)

    def fetch(self, select):
        with closing(start(self.engine)) as warehouse:
            return warehouse.fetch(select, "test")


def _started(server):
    try:
        with server as running:
            yield running
    except servers.Unavailable as reason:
        pytest.skip(str(reason))


@pytest.fixture(scope="session")
def duckdb_target(tmp_path_factory):
    path = str(tmp_path_factory.mktemp("duckdb") / "warehouse.duckdb")
    return Target("duckdb", path, path)


@pytest.fixture(scope="session")
def postgres_url():
    yield from _started(servers.postgres_server())


@pytest.fixture(scope="session")
def postgres_target(postgres_url):
    return Target("postgres", postgres_url, postgres_url)


@pytest.fixture(scope="session")
def spark():
    yield from _started(servers.spark_session(**_FOR_SMALL_DATA))


@pytest.fixture(scope="session")
def spark_target(spark):
    return _on_spark(spark)


@cache
def _on_spark(session):
    """Each module that imports a fixture gets one of its own, and they can share the surveys."""
    return Target("spark", "local[2]", session)


@pytest.fixture(scope="module")
def spark_connect():
    yield from _started(servers.spark_connect_server())


_SERVED = [pytest.param(name, marks=pytest.mark.warehouse) for name in ("postgres", "spark")]


@pytest.fixture(params=["duckdb", *_SERVED])
def target(request):
    return request.getfixturevalue(f"{request.param}_target")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """With `--dist loadgroup`, Spark and ZetaSQL each start in one worker only."""
    for item in items:
        for engine in ("spark", "zetasql"):
            if engine in f"{item.path.name} {item.name}" and item.get_closest_marker("warehouse"):
                item.add_marker(pytest.mark.xdist_group(engine))
