"""A model that is given no survey does not pay for what surveys need."""

import subprocess
import sys

_PROGRAM = """
import sys, fertsql
fertsql.potential(), fertsql.acceptors(age=30), fertsql.excess(tfr=5, prevalence=50)
print(*(name for name in ("duckdb", "sqlglot", "fertsql.analyses") if name in sys.modules))
"""


def test_no_database_is_loaded():
    done = subprocess.run([sys.executable, "-c", _PROGRAM], capture_output=True, check=True)
    assert done.stdout.split() == []
