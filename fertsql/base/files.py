"""Write outputs under a temporary name and rename, so that none is ever left half written."""

import os
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from fertsql.base.errors import FertsqlError
from fertsql.base.scratch import KEPT, Scratch

PathLike = str | os.PathLike[str]

_SURVEY_FILES = ("births", "manifest")  # beside those of its tables


@contextmanager
def replacing(target: PathLike) -> Iterator[Path]:
    """Yield a path to create, as a file or a folder; on success it takes `target`'s place.

    The caller decides whether an existing folder may be replaced. A file never replaces a
    folder, nor a folder a file.
    """
    path = Path(target).expanduser().resolve()
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise FertsqlError(f"Cannot write to '{target}': it is not a regular file. Name a file.")
    try:
        _respect_protection(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch = Scratch(path.parent)
    except OSError as error:
        raise _unwritable(target, error) from error
    draft, old = scratch.path / "new" / path.name, scratch.path / KEPT
    try:
        draft.parent.mkdir()
        yield draft
        if path.exists() and path.is_dir() != draft.is_dir():
            found, wanted = ("folder", "file") if path.is_dir() else ("file", "folder")
            raise FertsqlError(f"'{target}' is a {found}. Name a {wanted} to write instead.")
        if path.is_dir():
            path.rename(old)
        elif path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    except OSError as error:
        raise _unwritable(target, error) from error
    finally:
        if old.exists() and not path.exists():
            old.rename(path)
        scratch.close()


def _respect_protection(path: Path) -> None:
    """Renaming over a file needs no right to write to it, so the system would not refuse."""
    for entry in [path, *path.iterdir()] if path.is_dir() else [path]:
        if entry.exists() and not (entry.stat().st_mode & 0o222 and os.access(entry, os.W_OK)):
            raise FertsqlError(
                f"'{entry.name}' is write-protected, so it is left as it is.",
                "Remove the protection, or name another place.",
            )


def paths_among(given: Iterable[object]) -> list[Path]:
    """Those of a call's arguments, or of the lists among them, that name a file or a folder."""
    items = [item for one in given for item in (one if isinstance(one, list | tuple) else [one])]
    names = [os.path.expanduser(i) for i in items if isinstance(i, str | os.PathLike)]  # noqa: PTH111
    return [Path(name).resolve() for name in names if os.path.exists(name)]  # noqa: PTH110


def spare_inputs(target: PathLike, inputs: Iterable[Path], tables: Collection[str]) -> None:
    """Refuse to write a result over a file that it is made from. `tables` are a survey's."""
    for path in (path for path in paths_among([target]) if path.is_file()):
        if any(path.samefile(g) or _read_with(path, g, tables) for g in inputs if g.exists()):
            raise FertsqlError(
                f"'{target}' is among the inputs, and writing there would destroy it. "
                "Name another file."
            )


def _read_with(file: Path, folder: Path, tables: Collection[str]) -> bool:
    """In a survey folder only its own files are read; in any other folder, each table may be."""
    if file.parent != folder or file.suffix.lower() in (".html", ".png", ".svg", ".pdf"):
        return False
    own = {entry.stem.lower() for entry in folder.iterdir()} >= {"women", "pregnancies"}
    return not own or file.stem.lower().removeprefix("true_") in (*_SURVEY_FILES, *tables)


def _unwritable(target: PathLike, error: OSError) -> FertsqlError:
    return FertsqlError(
        f"Cannot write '{target}': {error.strerror or error}. "
        "Close it if it is open elsewhere, or choose another place."
    )
