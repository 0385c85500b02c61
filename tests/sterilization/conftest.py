import pytest

import fertsql
from tests.sterilization import independent


@pytest.fixture(scope="session")
def women():
    return independent.coarse(independent.example()[0])


@pytest.fixture(scope="session")
def births():
    return independent.example()[1]


@pytest.fixture(scope="session")
def example(women, births):
    """The example survey, in the few units of `independent.coarse`."""
    derived = ["parity", "living", "last_unwanted", "age", "duration", "sterilized", "no_more"]
    with fertsql.open(women.drop(columns=derived).reset_index(), births, threads=1) as survey:
        yield survey
