"""Pictures as plain data, which Matplotlib and the report's script both draw.

Along the time axis 0 is the first time and 1 the last. Downward 0 is the top and 1 the bottom.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from rich.cells import cell_len

from broadstreet.support.arrays import Floats, Ints
from broadstreet.views.charts.styles import Style

LETTER, LINE = 7.0, 14.0  # a label's, in CSS pixels
_DATE = re.compile(r"(\d{4})-(\d\d-\d\d)")


class Layer(NamedTuple):
    """Marks, with x and y for each, or strokes, with the x and y of both ends."""

    style: Style
    places: Floats
    nodes: Ints  # of the cast, one for each place
    notes: list[str] | None = None  # to show on pointing at each


class Label(NamedTuple):
    text: str
    x: float
    y: float
    right: float = 0  # how many pixels its middle lies from that place
    down: float = 0
    bold: bool = False
    boxed: bool = True  # on a pale ground, so that no line runs through it

    @property
    def anchored(self) -> tuple[str, float]:
        """The side to place it by, and that side's offset. Its true width may be less."""
        if abs(self.right) < (half := half_width(self.text)):
            return "center", self.right
        return ("left", self.right - half) if self.right > 0 else ("right", self.right + half)


@dataclass(frozen=True)
class Chart:
    layers: list[Layer]  # from the back to the front
    span: tuple[float, float]
    height: float  # in CSS pixels
    axis_title: str
    ticks: list[tuple[float, str]]
    labels: Callable[[float, float], list[Label]]  # that fit a width and a height
    spots: Floats  # each node's x and y; NaN if it is not drawn
    arrivals: Floats  # the stroke from its infector
    rows: list[tuple[float, str, bool]] = field(default_factory=list)  # y, name, and if in bold
    rules: list[float] = field(default_factory=list)
    note: str = ""  # what was left out

    @property
    def legend(self) -> list[Style]:
        named = {layer.style.name: layer.style for layer in self.layers if layer.style.name}
        return sorted(named.values(), key=lambda style: ("mark", "line", "bar").index(style.kind))

    def ticks_for(self, width: float) -> list[tuple[float, str]]:
        """Those that have room. Dates of one year do without it if that leaves them too few."""
        years = {found[1] for _, text in self.ticks if (found := _DATE.fullmatch(text))}
        kept = self._apart(self.ticks, width)
        if len(kept) >= min(3, len(self.ticks)) or len(years) > 1:
            return kept
        return self._apart([(x, _DATE.sub(r"\2", text)) for x, text in self.ticks], width)

    def _apart(self, ticks: list[tuple[float, str]], width: float) -> list[tuple[float, str]]:
        """Those whose labels neither touch nor run over the edge. The last has the first claim."""
        low, high = self.span
        kept: list[tuple[float, str]] = []
        free = width + 8
        for x, text in reversed(ticks):
            middle, half = (x - low) / (high - low) * width, half_width(text)
            if middle + half <= free and middle - half >= -8:
                kept.append((x, text))
                free = middle - half - LETTER
        return kept[::-1]


def half_width(text: str) -> float:
    return cell_len(text) * LETTER / 2 + 1


def layers_of(layers: Iterable[Layer]) -> list[Layer]:
    """Without the places that are unknown, and the layers that are then empty."""
    kept = []
    for style, places, nodes, notes in layers:
        if len(known := np.flatnonzero(~np.isnan(places).any(axis=1))):
            own = notes and [notes[at] for at in known.tolist()]
            kept.append(Layer(style, places[known], nodes[known], own))
    return kept
