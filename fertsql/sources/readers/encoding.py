"""Tell how a text file is encoded."""

import codecs
import re
from pathlib import Path

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.sources import limits

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Files joined from two sources are UTF-8 with a few bytes of Windows' code page among it.
STRAY_BYTES = "fertsql-stray-bytes"
_BLOCK = 2**20
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "gb18030", "big5"]
_WESTERN = ["cp1252", "mac_roman", "cp850"]


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows)


def detect(path: Path, name: str) -> str:
    """The codec of a file, from its mark or its bytes. A guess gets a note."""
    with path.open("rb") as file:
        block = file.read(_BLOCK)
        codec = next((codec for mark, codec in _MARKS.items() if block.startswith(mark)), None)
        if codec := codec or _unmarked_utf16(block.rstrip(b"\0"), name):
            return codec
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while block:
                if not block.isascii() or decoder.getstate()[0]:
                    decoder.decode(block)
                block = file.read(_BLOCK)
        except UnicodeDecodeError:
            text = block.decode(errors="replace")
            stray = text.count("\ufffd")
            if len(re.findall("[\xa0-\u017f]", text)) >= stray:
                messages.aside(f"{name} mixes UTF-8 with another encoding, taken to be cp1252.")
                return "utf-8-sig"
            codec = _code_page(block)
            messages.aside(
                f"{name} is not UTF-8 and was read as {codec}.",
                "If its letters come out wrong, save it as UTF-8.",
            )
            return codec
    return "utf-8-sig"


def decode(raw: bytes, encoding: str | None = None) -> str:
    """A label or a cell of a file that does not say how it is encoded: UTF-8 if it can be."""
    if encoding:
        return raw.decode(encoding, "replace")
    try:
        return raw.decode()
    except UnicodeDecodeError as error:
        cut_off = error.reason == "unexpected end of data" and not raw[: error.start].isascii()
        return raw[: error.start].decode() if cut_off else raw.decode("cp1252", "replace")


def read_text(path: Path, name: str) -> str:
    """All of a small text file, with \\n for its line ends."""
    limits.require(path.stat().st_size, limits.SETTINGS_BYTES, "bytes", name)
    return path.read_text(encoding=detect(path, name), errors=STRAY_BYTES).strip("\ufeff\x1a\0")


def _unmarked_utf16(block: bytes, name: str) -> str | None:
    even, odd = block[0::2].count(0), block[1::2].count(0)
    if max(even, odd) > len(block) / 4 and min(even, odd) < len(block) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", block)) <= len(block) / 100:
        return None
    raise FertsqlError(
        f"{name} is neither text nor in a format that fertsql reads. "
        "Give a Stata, SPSS, SAS, R, CSV, xlsx, Parquet or fixed-width file."
    )


def _code_page(block: bytes) -> str:
    """In Latin scripts accents stand among plain letters; other scripts come in runs."""
    runs = re.findall(rb"[\x80-\xff]+", block)
    if sum(len(run) for run in runs if len(run) > 2) > sum(map(len, runs)) / 2:
        from charset_normalizer import from_bytes

        words = re.findall(rb"[^,;\t\r\n\"]*[\x80-\xff][^,;\t\r\n\"]*", block[:100_000])
        best = from_bytes(b" ".join(words or runs), cp_isolation=_CODE_PAGES).best()
        if best:
            return best.encoding
    accents = b"".join(runs)

    def plausibility(codec: str) -> int:
        text = accents.decode(codec, errors="replace")
        return sum(sign in "áàâãäåæçéèêëíîïñóôõöøúùûüß\u00a0’–" for sign in text.lower())  # noqa: RUF001

    return max(_WESTERN, key=plausibility)
