"""Fertility rates, parity life tables and births averted from survey birth histories.

    import fertsql
    fertsql.open("example").tfr(by="residence")

The names in `__all__` are the public API; every submodule is private. They load on first use,
so that `fertsql --help` does not pay for pandas and DuckDB.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fertsql._version import __version__ as __version__
from fertsql.base.errors import FertsqlError as FertsqlError
from fertsql.base.errors import FertsqlWarning as FertsqlWarning

if TYPE_CHECKING:
    from fertsql.export.compiling import compile as compile
    from fertsql.export.database import database as database
    from fertsql.export.loading import load as load
    from fertsql.export.macros import macros as macros
    from fertsql.export.repairing import repair as repair
    from fertsql.models import acceptors as acceptors
    from fertsql.models import excess as excess
    from fertsql.models import potential as potential
    from fertsql.models import programme as programme
    from fertsql.models import proximate as proximate
    from fertsql.plots import plot as plot
    from fertsql.simulation import Simulation as Simulation
    from fertsql.simulation import simulate as simulate
    from fertsql.sources.drafting import draft_mapping as draft_mapping
    from fertsql.sources.importing import import_survey as import_survey
    from fertsql.survey import Survey as Survey
    from fertsql.survey import open as open

_NAMES = {
    "export.repairing": ["repair"],
    "export.compiling": ["compile"],
    "export.database": ["database"],
    "export.macros": ["macros"],
    "models": ["acceptors", "excess", "potential", "programme", "proximate"],
    "plots": ["plot"],
    "simulation": ["Simulation", "simulate"],
    "sources.importing": ["import_survey"],
    "sources.drafting": ["draft_mapping"],
    "survey": ["Survey", "open"],
    "export.loading": ["load"],
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}

__all__ = ["FertsqlError", "FertsqlWarning", "__version__"]
__all__ += list(_HOMES)

if not TYPE_CHECKING:  # so that a type checker still catches a misspelt name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'fertsql' has no attribute {name!r}")
        return getattr(import_module(f"fertsql.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
