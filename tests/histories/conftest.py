import pytest

import fertsql


@pytest.fixture(scope="module")
def example():
    with fertsql.open("example") as survey:
        yield survey
