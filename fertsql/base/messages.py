"""Notes and warnings, on their way to standard error, a report or Python's own channels.

A note says what was done; a warning says why a number could mislead. Outside `capture`,
notes go to the `fertsql` logger at INFO and warnings to `warnings.warn`. A result's attributes
and the report hold every message, but a command does not print them all.
"""

import inspect
import logging
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from traceback import walk_stack
from typing import Literal, NamedTuple

from fertsql.base.errors import FertsqlWarning, listing

Level = Literal["note", "warning"]
# What a message is about, where the report or the table treats it in a way of its own.
Topic = Literal["", "condition", "ages", "denominator", "meaning", "assumption", "errors", "thin"]


class Message(NamedTuple):
    level: Level
    fact: str  # true of the data or the result, and fit for a reader of the report
    advice: str = ""  # what someone who runs the command can do about it
    topic: Topic = ""
    columns: tuple[str, ...] = ()  # if any, it is printed only with a table that shows one of them
    harmless: bool = False  # printed only with --detail, and by the commands that describe a file

    @property
    def text(self) -> str:
        return f"{self.fact} {self.advice}".rstrip()

    def without(self, hidden: Collection[str]) -> "Message | None":
        """For a table that leaves these columns out: they go from its `column_list` too."""
        kept = tuple(name for name in self.columns if name not in hidden)
        fact = self.fact.replace(column_list(self.columns), column_list(kept))
        return self._replace(fact=fact, columns=kept) if kept or not self.columns else None


_captured: ContextVar[list[Message] | None] = ContextVar("captured", default=None)
_places: ContextVar[dict[Message, list[str]] | None] = ContextVar("places", default=None)
_NOT_USERS = ("fertsql", "contextlib", "functools")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def note(fact: str, advice: str = "", *, topic: Topic = "", columns: Iterable[str] = ()) -> None:
    send(Message("note", fact, advice, topic, tuple(columns)))


def aside(fact: str, advice: str = "", *, topic: Topic = "") -> None:
    """A note that changes nobody's reading of the table, such as how the file was read."""
    send(Message("note", fact, advice, topic, harmless=True))


def warn(fact: str, advice: str = "", *, topic: Topic = "", columns: Iterable[str] = ()) -> None:
    send(Message("warning", fact, advice, topic, tuple(columns)))


def warn_if_many(
    count: float, whole: float, fact: str, advice: str = "", share: float = 0.02
) -> None:
    """Of `count` cases with a gap, if any. They are harmless up to this `share` of the `whole`."""
    if count:
        (warn if count > share * whole else aside)(fact, advice)


def column_list(names: Sequence[str]) -> str:
    return f"This applies to: {listing(names, 12, '; ')}."


def texts(said: Iterable[Message], level: Level) -> list[str]:
    return [message.text for message in said if message.level == level]


def send(message: Message) -> None:
    captured = _captured.get()
    if captured is not None:
        if message not in captured:
            captured.append(message)
    elif message.level == "warning":
        warnings.warn(message.text, FertsqlWarning, stacklevel=_users_frame())
    else:
        logging.getLogger("fertsql").info(message.text)


def _users_frame() -> int:
    """How far up the stack the user's own line is."""
    frames = (frame for frame, _ in walk_stack(inspect.currentframe()))
    packages = (frame.f_globals.get("__name__", "").partition(".")[0] for frame in frames)
    return next((at for at, name in enumerate(packages) if name not in _NOT_USERS), 1)


@contextmanager
def capture() -> Iterator[list[Message]]:
    """Hold back the messages of a block, each once, in the list that it yields."""
    captured: list[Message] = []
    token = _captured.set(captured)
    try:
        yield captured
    finally:
        _captured.reset(token)


def revise(change: Callable[[Message], Message | None]) -> None:
    """Replace or withdraw each message that is being held back."""
    if captured := _captured.get():
        captured[:] = filter(None, map(change, captured))


@contextmanager
def overheard() -> Iterator[list[Message]]:
    """Like `capture`, but the messages are sent on when the block ends, even in an error."""
    said: list[Message] = []
    try:
        with capture() as said:
            yield said
    finally:
        for message in said:
            send(message)


def say_at(template: Message, place: str) -> None:
    """Send `template` with the place in its {}. Inside `gathering`, places share one message."""
    if (places := _places.get()) is None:
        send(template._replace(fact=template.fact.replace("{}", place)))
    else:
        places.setdefault(template, []).append(place)


@contextmanager
def gathering() -> Iterator[None]:
    places: dict[Message, list[str]] = {}
    token = _places.set(places)
    try:
        yield
    finally:
        _places.reset(token)
        for template, found in places.items():
            distinct = list(dict.fromkeys(found))
            for place in ["; ".join(distinct)] if _places.get() is None else distinct:
                say_at(template, place)


def printable(text: str) -> str:
    """Spell out control characters, so that a label cannot drive the terminal."""
    return _CONTROL.sub(lambda found: repr(found.group())[1:-1], text)
