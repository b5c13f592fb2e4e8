"""Results go to standard output; progress, warnings and errors to standard error."""

import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext

from rich.console import Console, RenderableType
from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn
from rich.text import Text

from broadstreet.support.progress import Advance
from broadstreet.views.text import printable

_QUIET_SECONDS = 1.0
_LOG_EVERY_SECONDS = 15.0
_WIDTH_OFF_TERMINAL = 110


def show(content: RenderableType) -> None:
    print(rendered(content, styled=sys.stdout.isatty()), end="")


def rendered(content: RenderableType, *, styled: bool = False) -> str:
    console = Console() if styled else Console(width=_WIDTH_OFF_TERMINAL, color_system=None)
    with console.capture() as capture:
        console.print(content)
    return "".join(f"{line.rstrip()}\n" for line in capture.get().splitlines())


def say(label: str, text: str, style: str = "") -> None:
    line = Text.assemble((label, style), printable(text))
    Console(stderr=True, soft_wrap=True).print(line)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say("Warning: ", warning, "bold yellow")


class Display:
    """A bar on a terminal, and a line now and then in a log. Short work shows nothing."""

    def __init__(self) -> None:
        self._console = Console(stderr=True)
        self._busy = threading.Lock()  # Only the outermost task is shown.
        self._compiled: set[str] = set()

    def notice(self, text: str) -> None:
        say("", text)

    def compiling(self, what: str) -> None:
        if what not in self._compiled:
            self._compiled.add(what)
            self.notice(f"Compiling {what}. That takes about 20 s, and later runs reuse it.")

    @contextmanager
    def task(self, label: str, total: int | None) -> Iterator[Advance]:
        outermost = self._busy.acquire(blocking=False)
        try:
            shown = self._bar if self._console.is_terminal else self._log
            with shown(label, total) if outermost else nullcontext(lambda _: None) as advance:
                yield advance
        finally:
            if outermost:
                self._busy.release()

    @contextmanager
    def _bar(self, label: str, total: int | None) -> Iterator[Advance]:
        columns = (SpinnerColumn(), *Progress.get_default_columns(), TimeElapsedColumn())
        bar = Progress(*columns, console=self._console, transient=True, redirect_stdout=False)
        task = bar.add_task(label, total=total)
        timer = threading.Timer(_QUIET_SECONDS, bar.start)
        timer.start()
        try:
            yield lambda steps: bar.advance(task, steps)
        finally:
            timer.cancel()
            timer.join()
            bar.stop()

    @contextmanager
    def _log(self, label: str, total: int | None) -> Iterator[Advance]:
        done, said_at = 0, time.monotonic()

        def advance(steps: int) -> None:
            nonlocal done, said_at
            done += steps
            if total and time.monotonic() - said_at > _LOG_EVERY_SECONDS:
                said_at = time.monotonic()
                self.notice(f"{label}: {done / total:.0%}")

        yield advance
