"""The distinct cells of one column while they are being read."""

from collections.abc import Callable
from dataclasses import dataclass, field

from broadstreet.options.reading import Reading
from broadstreet.support.errors import InputError


@dataclass
class Column:
    name: str
    reading: Reading
    place: Callable[[str], str]  # where a cell with this text is
    delimiter: str | None = None
    from_workbook: bool = False
    typed: bool = False  # the values came as numbers or dates, and so mean just that
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def error(self, text: str, problem: str) -> InputError:
        return InputError(f"{self.place(text)}: {text!r} {problem}")
