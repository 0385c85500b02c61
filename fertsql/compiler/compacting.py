"""Put on one line what sqlglot's pretty printer spreads over several, where it fits."""

import re

WIDTH = 100
# The lines that take in the deeper ones below them.
_CLAUSE = re.compile(r" *(SELECT( DISTINCT)?|WHERE|GROUP BY|ORDER BY|HAVING|.*VALUES|.*JOIN .*\w)")
_OPENING = re.compile(r" .*(\(|CASE)|(WHERE|FROM) .*\(")
_CLOSING = re.compile(r" *(\)|END\b).*")
_NAMES = re.compile(r" *([\w.*]+, )*(?!CASE$)[\w.*]+,?")


def compacted(text: str) -> str:
    """`text` must have no line break inside a literal or a name."""
    lines: list[str] = []
    for line in reversed(text.split("\n")):  # so that the inner parts are done first
        lines.insert(0, line)
        end = next((at for at in range(1, len(lines)) if _depth(lines[at]) <= _depth(line)), None)
        end = end or len(lines)
        after = lines[end] if end < len(lines) else ""
        if _CLAUSE.fullmatch(line):
            _join(lines, end)
        elif (_OPENING.fullmatch(line) and _CLOSING.fullmatch(after)) or (
            line.lstrip().startswith("WHEN ") and after.lstrip().startswith("THEN ")
        ):
            _join(lines, end + 1)
    return "\n".join(_filled(lines))


def _join(lines: list[str], count: int) -> None:
    joined = lines[0]
    for part in (line.strip() for line in lines[1:count]):
        joined += part if joined.endswith("(") or part.startswith(")") else f" {part}"
    if len(joined) <= WIDTH and not joined.endswith("("):
        lines[:count] = [joined]


def _filled(lines: list[str]) -> list[str]:
    """Plain names in a list share their lines."""
    done = lines[:1]
    for line in lines[1:]:
        before = done[-1]
        names = before.endswith(",") and _NAMES.fullmatch(before) and _NAMES.fullmatch(line)
        if names and _depth(before) == _depth(line) and len(before) + len(line.strip()) < WIDTH:
            done[-1] += f" {line.strip()}"
        else:
            done.append(line)
    return done


def _depth(line: str) -> int:
    return len(line) - len(line.lstrip(" "))
