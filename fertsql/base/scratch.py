"""Temporary folders, which a later run removes if their own run was killed.

A run holds a lock on a file in each of its folders, and the system releases the lock however the
run ends. So a folder whose lock can be taken belongs to no living run.
"""

import os
import shutil
import socket
import sys
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

if sys.platform != "win32":
    import fcntl

KEPT = "old"  # a folder with an entry of this name may hold a user's only copy of something
_LOCK = "in-use"
_MARK = f"fertsql on {socket.gethostname()}".encode()  # locks need not reach other machines


class Scratch:
    """A new folder, in `parent` or else in the system's temporary folder."""

    def __init__(self, parent: Path | None = None) -> None:
        prefix = ".fertsql-" if parent else "fertsql-"
        parent = parent or Path(tempfile.gettempdir())
        _remove_abandoned(parent, prefix)
        self.path = parent / f"{prefix}{os.urandom(6).hex()}"
        # On Windows a file made in an owner-only folder keeps those rights when it is moved out.
        self.path.mkdir(0o777 if os.name == "nt" else 0o700)
        locks: list[BinaryIO] = []
        self.close = weakref.finalize(self, _remove, self.path, locks)
        locks.append((self.path / _LOCK).open("wb", buffering=0))
        if _locked(locks[0]):
            locks[0].write(_MARK)  # only now, or another run could take it for abandoned

    def __enter__(self) -> Path:
        return self.path

    def __exit__(self, *exception: object) -> None:
        self.close()


def _remove(folder: Path, locks: list[BinaryIO]) -> None:
    for lock in locks:
        lock.close()
    shutil.rmtree(folder, ignore_errors=True)


def _locked(file: BinaryIO) -> bool:
    """Take the lock if it is free. Where there are no locks, no folder counts as abandoned."""
    if sys.platform != "win32":
        with suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
    return False


def _remove_abandoned(parent: Path, prefix: str) -> None:
    for folder in parent.glob(f"{prefix}*") if sys.platform != "win32" else ():
        with suppress(OSError):
            ours = not folder.is_symlink() and folder.stat().st_uid == os.getuid()
            if ours and (folder / _LOCK).is_file() and not (folder / KEPT).exists():
                with (folder / _LOCK).open("r+b") as lock:
                    if lock.read() == _MARK and _locked(lock):
                        shutil.rmtree(folder, ignore_errors=True)
