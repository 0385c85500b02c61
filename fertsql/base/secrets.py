"""Keep passwords and tokens out of messages."""

import re
from collections.abc import Iterable

_HIDDEN = "***"
_IN_URL = re.compile(r"(?<=://)([^\s:/@]*):\S*@")
_SETTING = re.compile(r"(?i)((?:password|token|secret|pwd)\s*=\s*)('(?:\\.|[^'])*'|[^\s&;]+)")


def redact(text: str, secrets: Iterable[str | None] = ()) -> str:
    """The text without these secrets, nor any that it holds in a URL or as password=..."""
    for secret in filter(None, secrets):
        text = re.sub(rf"(?<![^\W_]){re.escape(secret)}(?![^\W_])", _HIDDEN, text)
    return _SETTING.sub(rf"\1{_HIDDEN}", _IN_URL.sub(rf"\1:{_HIDDEN}@", text))
