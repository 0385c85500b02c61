"""What a Stata do-file says of a fixed-width file. It is read as data, and never run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from fertsql.sources.readers.encoding import read_text

_QUOTED = r"""`".*?"'|"[^"\n]*\""""
_TOKENS = re.compile(
    rf"{_QUOTED}|^[ \t]*#d\w*[ \t]+(?P<delimiter>;|cr)|(?P<skip>/\*[\s\S]*?\*/|///.*\n|(?<!\S)//.*)"
    r"|(?P<end>[;\n])|[^\"`;\n/]+|.",
    re.MULTILINE,
)
_PREFIXES = re.compile(r"((qui\w*|cap\w*|noi\w*)\b:?\s*)*")
_LABEL = re.compile(rf"(-?\d+|\.[a-z]?)\s+({_QUOTED}|[^\s,]+)")


@dataclass
class DoFile:
    infix: str = ""  # the columns of its infix command
    titles: dict[str, str] = field(default_factory=dict)
    labels: dict[str, dict[int, str]] = field(default_factory=dict)  # by column
    decimals: dict[str, int] = field(default_factory=dict)  # from `replace x = x / 100`
    changes: list[str] = field(default_factory=list)  # other commands that would change the data


def read_do_file(path: Path) -> DoFile:
    found = DoFile()
    sets: dict[str, dict[int, str]] = {}
    for command in _commands(read_text(path, path.name)):
        if infix := re.match(r"infix\s+(?!using\b|dictionary\b)(.*?)\s+using\b", command):
            found.infix = found.infix or infix[1]
        elif scaled := re.fullmatch(r"replace\s+(\w+)\s*=\s*\1\s*/\s*1(0+)", command):
            found.decimals[scaled[1]] = found.decimals.get(scaled[1], 0) + len(scaled[2])
        elif title := re.match(rf"lab?\w*\s+var\w*\s+(\w+)\s+({_QUOTED})", command):
            found.titles[title[1]] = _unquoted(title[2])
        elif defined := re.match(r"lab?\w*\s+de\w*\s+(\w+)(.*)", command):
            pairs = [pair for pair in _LABEL.findall(defined[2]) if pair[0][0] != "."]
            sets.setdefault(defined[1], {}).update((int(c), _unquoted(t)) for c, t in pairs)
        elif used := re.match(r"lab?\w*\s+val\w*\s+([\w\s]+)\s(\w+)", command):
            found.labels |= dict.fromkeys(used[1].split(), sets.setdefault(used[2], {}))
        elif re.match(r"(replace|recode|drop|keep|mvdecode)\s", command):
            found.changes.append(command)
    return found


def _commands(text: str) -> Iterator[str]:
    """Each on one line, without comments."""
    end, parts = "\n", list[str]()
    for token in _TOKENS.finditer(text + "\n"):
        if token["delimiter"]:
            end, parts = ";" if token["delimiter"] == ";" else "\n", []
        elif token["end"] == end:
            yield _PREFIXES.sub("", "".join(parts).strip(), count=1)
            parts = []
        else:
            parts.append(" " if token["skip"] or token["end"] else token[0])


def _unquoted(text: str) -> str:
    return text[2:-2] if text.startswith("`") else text.strip('"')
