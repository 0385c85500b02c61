import gc
import os
from pathlib import Path

import pytest
from hypothesis import Phase, settings

# Each example opens a database, so shrinking a failure would take minutes.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],
)
settings.load_profile("seeded")

_NO_REAL_SURVEYS = "set FERTSQL_REFERENCE_DATA to run the tests on real surveys"


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real surveys and expected values, which is not part of the project."""
    folder = os.environ.get("FERTSQL_REFERENCE_DATA")
    if not folder:
        pytest.skip(_NO_REAL_SURVEYS)
    return Path(folder).resolve()


@pytest.fixture
def terminal(monkeypatch):
    """Commands print their tables as on a terminal, although the test captures them."""
    monkeypatch.setattr("fertsql.output.formats.on_terminal", lambda: True)


def pytest_collection_finish():
    """Syntax trees are many small objects, and looking through them for garbage is slow."""
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a skip fails, so that a missing tool cannot hide a test.

    The real surveys are the exception, since few machines have them. Once their folder is named,
    their tests cannot skip.
    """
    report = yield
    if report.skipped and os.environ.get("CI") and _NO_REAL_SURVEYS not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report
