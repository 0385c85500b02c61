"""The macros as a script."""

from fertsql._version import __version__
from fertsql.compiler.pieces import PREFIX
from fertsql.querying.macros import Stored, statements

_HEAD = f"""\
-- fertsql {__version__}: table macros for DuckDB. They read tables called women and
-- pregnancies, or others: FROM tfr(women := 'my_women', pregnancies := 'my_births');
-- The shared steps come first. Their names start with {PREFIX}, and they are not for direct use.

"""


def macros() -> str:
    """A script that defines every macro, for `.read` in DuckDB over your own tables."""
    return _HEAD + "\n".join(f"{text};\n" for text in statements(Stored(), readable=True))
