"""Find room for labels."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from broadstreet.support.arrays import Floats
from broadstreet.views.charts import LINE, Label, half_width

_CLOSE, _CLEAR = 7, 11  # pixels from a mark's middle. The second leaves room for a ring.


@dataclass
class Room:
    """A picture of a certain size, with the labels that it has so far."""

    span: tuple[float, float]
    width: float
    height: float
    marks: Floats  # x and y of what a label should not cover
    labels: list[Label] = field(default_factory=list)
    _boxes: list[tuple[float, float, float]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._across, self._down = self.pixels(self.marks[:, 0]), self.marks[:, 1] * self.height

    def pixels(self, x: Floats | float) -> Floats:
        return np.asarray((x - self.span[0]) / (self.span[1] - self.span[0]) * self.width)

    def around(self, texts: Sequence[str], x: float, y: float, *, bold: bool, in_row: bool) -> None:
        """Label a mark with the first text that fits, and cover other marks only if need be.

        The best place is above it, unless it is to be `in_row`.
        """
        for may_cover in (0, 2, len(self.marks)):
            for text in texts:
                half = half_width(text)
                lean, rise = max(half - _CLEAR, 0), _CLEAR + LINE / 2 - 1
                ways = [
                    (0.0, -rise),
                    (half + _CLEAR + 2, 0.0),
                    (-half - 2 * _CLEAR, 0.0),
                    (0.0, rise),
                ]
                ways += [(side * lean, up * rise) for up in (-1, 1) for side in (-1, 1)]
                if self.put((Label(text, x, y, *way, bold) for way in ways[in_row:]), may_cover):
                    return

    def beside(self, text: str, x: float, y: float, side: int) -> None:
        """Label a mark in its own row, if there is room. `side` is the better one, 1 for right."""
        self.put(Label(text, x, y, way * (half_width(text) + _CLOSE)) for way in (side, -side))

    def put(self, choices: Iterable[Label], may_cover: int = 0) -> bool:
        """Take the choice that covers the fewest marks, and no other label."""
        found = []
        for label in choices:
            half, anchor = half_width(label.text), float(self.pixels(label.x))
            across, down = anchor + label.right, label.y * self.height + label.down
            if label.down:  # Above or below its mark, it can slide in from the edge.
                across = min(max(across, half), self.width - half)
            inside = (
                half <= across <= self.width - half and 0 <= down - LINE / 2 <= self.height - LINE
            )
            if inside and not any(
                abs(across - x) < half + other and abs(down - y) < LINE
                for x, y, other in self._boxes
            ):
                near = (abs(self._across - across) < half + 4) & (
                    abs(self._down - down) < LINE / 2 + 3
                )
                found.append(
                    (int(near.sum()), label._replace(right=across - anchor), across, down, half)
                )
        if not found or (best := min(found, key=lambda each: each[0]))[0] > may_cover:
            return False
        self.labels.append(best[1])
        self._boxes.append(best[2:])
        return True
