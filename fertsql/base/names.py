"""The names of columns and options as people write them."""

import re
import unicodedata

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u2060\ufeff\u00ad\u200e\u200f"))


def fold(name: object) -> str:
    """'woman_id' for ' Woman ID', and 'b3_01' for SPSS's 'B3$01' or R's 'b3.01'."""
    text = unicodedata.normalize("NFKC", str(name)).translate(_INVISIBLE)
    return re.sub(r"[\W_]+", "_", text.lower()).strip("_")


def flag(name: str) -> str:
    """'--max-years' for 'max_years'."""
    return "--" + name.replace("_", "-")


def trim(text: str) -> str:
    """Text without the padding and the invisible differences that editors leave."""
    if text.isascii():
        return text.strip().strip("\0").strip()
    text = text.encode(errors="replace").decode()  # lone surrogates cannot be stored
    return (
        unicodedata.normalize("NFC", text).strip().strip("\0\u200b\u2060\ufeff\u200e\u200f").strip()
    )
