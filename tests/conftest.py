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


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real surveys and expected values, which is not part of the project."""
    folder = os.environ.get("FERTSQL_REFERENCE_DATA")
    if not folder:
        pytest.skip("set FERTSQL_REFERENCE_DATA to run the tests on real surveys")
    return Path(folder).resolve()


def pytest_collection_finish():
    """Syntax trees are many small objects, and looking through them for garbage is slow."""
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a skip fails, so that missing data or tools cannot hide a test."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report
