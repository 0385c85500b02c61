"""The manifest that goes with a stored survey, in a folder or in a warehouse."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError
from fertsql.base.files import PathLike
from fertsql.schema import FORMAT_VERSION, MANIFEST
from fertsql.sources import limits

OPTIONAL = "optional_tables"  # for each one stored: its own warnings, and its file's fingerprint
POOLED = "pooled"  # as in `Source`
VERSION = "fertsql_version"  # of the program that wrote it
READINGS = "readings"  # in a copy: how the stored surveys behind it were read from their files
_REMEDY = "Import the survey again, or delete the manifest: the data can be read without it."


def read_manifest(folder: PathLike) -> dict[str, Any]:
    """The folder's manifest; empty if it has none."""
    path = Path(folder) / MANIFEST
    if not path.is_file():
        return {}
    limits.require(path.stat().st_size, limits.SETTINGS_BYTES, "bytes", str(path))
    try:
        return parse_manifest(path.read_bytes(), str(path))
    except OSError as error:
        raise FertsqlError(f"Cannot read {path}: {error}.", _REMEDY) from error


def parse_manifest(text: str | bytes, where: str) -> dict[str, Any]:
    """Empty if it is another program's. A newer format is refused as unsupported."""
    try:
        manifest = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise FertsqlError(f"Cannot read {where}: {error}.", _REMEDY) from error
    if not isinstance(manifest, dict) or "format_version" not in manifest:
        return {}
    version = manifest["format_version"]
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        raise UnsupportedError(
            f"{where} is of format version {version}, and this fertsql reads version "
            f"{FORMAT_VERSION}.",
            "Upgrade fertsql, or import or load the survey again.",
        )
    if version != FORMAT_VERSION or not _well_formed(manifest):
        raise FertsqlError(f"{where} is not a manifest as fertsql writes them.", _REMEDY)
    return manifest


def saved_warnings(said: Iterable[messages.Message]) -> dict[str, Any]:
    """`warnings` holds each whole text, and `advice` the part of it that is advice."""
    found = [message for message in said if message.level == "warning"]
    advice = {message.text: message.advice for message in found if message.advice}
    return {"warnings": [message.text for message in found], "advice": advice}


def saved_messages(saved: Mapping[str, Any]) -> list[messages.Message]:
    pairs = (
        (text, str(saved.get("advice", {}).get(text, ""))) for text in saved.get("warnings", [])
    )
    return [messages.Message("warning", t.removesuffix(a).rstrip(), a) for t, a in pairs]


def repeat_warnings(saved: Mapping[str, Any]) -> None:
    for message in saved_messages(saved):
        messages.send(message)


def _well_formed(part: Any) -> bool:
    """Of a manifest, or of its entry for an optional table or a pooled survey."""
    keys = ("labels", "codes", "refusals", "advice", "names", "variable_labels", OPTIONAL, POOLED)
    if not isinstance(part, dict) or not all(isinstance(part.get(key, {}), dict) for key in keys):
        return False
    lists = [part.get(key, []) for key in ("warnings", "files", "absent")]
    lists += part.get("labels", {}).values()
    lists += [list(part.get(key, {}).values()) for key in ("names", "variable_labels")]
    texts = all(isinstance(one, list) and all(isinstance(t, str) for t in one) for one in lists)
    refusals, codes = part.get("refusals", {}).values(), part.get("codes", {}).values()
    pairs = all(isinstance(one, list) and list(map(type, one)) == [str, str] for one in refusals)
    coded = all(isinstance(c, dict) and set(map(type, c.values())) <= {int, float} for c in codes)
    entries = [*part.get(OPTIONAL, {}).values(), *part.get(POOLED, {}).values()]
    return texts and pairs and coded and all(map(_well_formed, entries))
