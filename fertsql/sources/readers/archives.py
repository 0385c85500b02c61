"""Unpack zip, gzip, bzip2 and xz files into a temporary folder."""

import bz2
import gzip
import lzma
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import IO, Any

from fertsql.base.errors import FertsqlError
from fertsql.base.progress import progress
from fertsql.base.scratch import Scratch
from fertsql.sources import limits
from fertsql.sources.folder import damaged

COMPRESSED: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
PACKED_ENDINGS = (".gz", ".bz2", ".xz")
FAILURES = (zipfile.BadZipFile, gzip.BadGzipFile, EOFError, zlib.error, lzma.LZMAError)


class Workspace:
    """A temporary folder, made when first needed, that takes only so many bytes."""

    def __init__(self) -> None:
        self._folder: Scratch | None = None
        self._written = 0

    def close(self) -> None:
        if self._folder:
            self._folder.close()

    def decompress(self, path: Path, opener: Callable[[Path], Any]) -> Path:
        name = path.stem if path.suffix.lower() in PACKED_ENDINGS else path.name
        with opener(path) as packed:
            return self._copy(packed, self._new_folder() / name, path.name, None)

    def unzip(self, path: Path, wanted: Callable[[str], bool]) -> list[Path]:
        """The wanted members. Of a member's own path only the last name is used."""
        folders: dict[PurePosixPath, Path] = {}
        unpacked = []
        try:
            with zipfile.ZipFile(path) as archive:
                members = archive.infolist()
                limits.require(len(members), limits.ARCHIVE_MEMBERS, "files", path.name)
                size = self._written + sum(member.file_size for member in members)
                limits.require(size, limits.UNPACKED_BYTES, "bytes when unpacked", path.name)
                for member in sorted(members, key=lambda member: member.filename):
                    inner = PurePosixPath(member.filename.replace("\\", "/"))
                    name = re.sub(r'[<>:"|?*\x00-\x1f]', "_", inner.name)
                    if member.is_dir() or not wanted(name):
                        continue
                    if inner.parent not in folders:
                        folders[inner.parent] = self._new_folder()
                    with archive.open(member) as packed:
                        target = folders[inner.parent] / name
                        unpacked.append(self._copy(packed, target, path.name, member.file_size))
        except FAILURES as error:
            raise damaged(path.name, error) from error
        except (RuntimeError, NotImplementedError) as error:
            raise FertsqlError(
                f"{path.name} has a password or an unusual compression. Unpack it yourself and "
                "give the files inside."
            ) from error
        return unpacked

    def _new_folder(self) -> Path:
        self._folder = self._folder or Scratch()
        return Path(tempfile.mkdtemp(dir=self._folder.path))

    def _copy(self, packed: IO[bytes], target: Path, name: str, size: int | None) -> Path:
        if (size or 0) > shutil.disk_usage(target.parent).free:
            raise FertsqlError(
                f"There is no room to unpack {name} in {tempfile.gettempdir()}. Free some, or "
                "point the TMPDIR variable to a larger disk."
            )
        try:
            with target.open("wb") as file, progress(f"Unpacking {name}", size) as advance:
                while block := packed.read(2**20):
                    self._written += len(block)
                    limits.require(self._written, limits.UNPACKED_BYTES, "bytes unpacked", name)
                    advance(file.write(block))
        except FAILURES as error:
            raise damaged(name, error) from error
        return target
