"""A condition, and periods on the same ages, give the same table on every engine."""

from tests.warehouse.cases import assert_agree, result

CONDITION = (
    "residence = 'Rural' AND education >= 'primary' AND in_union IS NOT FALSE "
    "AND (age / parity > 5 OR parity = 0) AND psu % 7 <> 1"
)


def test_a_condition_on_the_same_ages(target):
    line = f'tmfr example --where "{CONDITION}" --years-before 0:10:5 --same-ages --se none'
    found, said = result(line, target.holding("example"), "--engine", target.url)
    expected, said_locally = result(line, "example")
    assert_agree(found, expected)
    assert said == said_locally
