"""The made-up table `visits`, loaded into each warehouse and read there."""

import pytest

from fertsql import FertsqlError, load
from tests.quality.test_optional_table import FAULTY, MONTHS, SOUND, declared, folder, months, tfr

__all__ = ["declared"]


def test_it_is_loaded_audited_and_replaced(target, tmp_path):
    place, how = target.load(folder(tmp_path / "a", SOUND)), {"engine": target.engine}
    assert months(place, **how) == MONTHS
    load(folder(tmp_path / "b", FAULTY), schema=place, replace=True, **how)
    assert tfr(place, **how) == pytest.approx(tfr(tmp_path / "b"))
    with pytest.raises(FertsqlError, match="not among the women: 1"):
        months(place, **how)
    load(folder(tmp_path / "c", None), schema=place, replace=True, **how)
    with pytest.raises(FertsqlError, match="needs visits"):
        months(place, **how)
