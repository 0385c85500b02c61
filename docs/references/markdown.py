"""The pieces of Markdown that the generated pages share."""

from collections.abc import Iterable, Iterator, Sequence


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    for row in (head, ["---"] * len(head), *rows):
        yield "| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |"
    yield ""


def bullets(items: Sequence[str]) -> Iterator[str]:
    if items:
        yield "".join(f"- {item}\n" for item in items)


def names(every: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in every)


def in_words(every: Sequence[str]) -> str:
    """Names for a sentence, with "and" before the last."""
    return " and ".join(filter(None, [names(every[:-1]), names(every[-1:])]))


def link(heading: str, page: str = "") -> str:
    """A link to the heading of a command or a function."""
    return f"[`{heading}`]({page}#{heading.lower().replace('.', '')})"
