"""Say so when the disk or the memory runs out, whichever step or library first met the failure."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from fertsql.base.errors import FertsqlError

# DuckDB and other libraries give no error number, only the system's words for it.
_FULL = {words: words for words in map(os.strerror, (errno.ENOSPC, errno.EDQUOT))}
_FULL["max_temp_directory_size"] = "The disk for temporary files is full"


class ShortageError(FertsqlError):
    """The machine is at fault, and not the data."""


@contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except ShortageError:
        raise
    except MemoryError as error:
        raise ShortageError(
            "The memory ran out.", "Ask for fewer rows or subgroups, or use a larger machine."
        ) from error
    except Exception as error:
        if not (words := _full_disk(error)):
            raise
        raise ShortageError(
            f"{words}. Your data are not at fault.",
            f"Free some space where the output goes and in {tempfile.gettempdir()}, which holds "
            "the temporary files. The variable TMPDIR can name another folder for those.",
        ) from error


def _full_disk(error: BaseException | None) -> str | None:
    while error is not None:
        for words, cause in _FULL.items():
            if words in str(error) and not isinstance(error, FertsqlError):
                return cause
        error = error.__cause__ or error.__context__
    return None
