"""Where long work says how far it is. Silent until a display is attached."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Protocol

Advance = Callable[[int], None]


class Display(Protocol):
    """What the command line provides."""

    def task(self, label: str, total: int | None) -> AbstractContextManager[Advance]: ...

    def notice(self, text: str) -> None: ...

    def compiling(self, what: str) -> None: ...


_displays: list[Display] = []
_purpose = "what this command needs"


@contextmanager
def shown_on(display: Display) -> Iterator[None]:
    """Send all progress to `display` for the length of the block."""
    _displays.append(display)
    try:
        yield
    finally:
        _displays.remove(display)


def task(label: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """A stretch of work of `total` steps. The block gets a function that counts steps done."""
    return _displays[-1].task(label, total) if _displays else nullcontext(lambda _: None)


def notice(text: str) -> None:
    """Say something that cannot wait for the result, such as that the work will take hours."""
    if _displays:
        _displays[-1].notice(text)
    else:
        logging.getLogger("broadstreet").warning(text)


@contextmanager
def needing(what: str) -> Iterator[None]:
    """Name what any kernel that has to be compiled within the block is for."""
    global _purpose
    outer, _purpose = _purpose, what
    try:
        yield
    finally:
        _purpose = outer


def compiling() -> None:
    """Say that a kernel is being compiled."""
    if _displays:
        _displays[-1].compiling(_purpose)
