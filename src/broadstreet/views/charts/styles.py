"""How each thing looks. Whatever a colour says, a shape or a fill says again."""

from typing import Literal, NamedTuple

Shape = Literal["circle", "square", "diamond", "cross", "bar", "plus", "star", "in", "up", "down"]

# From Okabe and Ito's palette for colour-blind readers.
BLUE, ORANGE, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
DARK, GREY, RED = "#4D4D4D", "#8C8C8C", "#C00000"
# From Paul Tol's light and pale schemes, on which dark marks can be read.
PLACES = ("#BBCCEE", "#EEDD88", "#CCDDAA", "#FFCCCC", "#99DDFF", "#EEBB99", "#88DDBB", "#DDBBEE")
OTHER_PLACES = "#E2E2E2"
STANDOFF = {"in": 10, "up": 3, "down": 3}  # how many pixels an arrowhead stops short of its place


class Style(NamedTuple):
    name: str  # in the legend, if it has one
    kind: Literal["mark", "line", "bar"]
    colour: str
    size: float  # across, in CSS pixels
    shape: Shape = "circle"
    fill: str | None = None
    edge: float = 1.2
    dotted: bool = False

    def scaled(self, factor: float) -> "Style":
        return self._replace(size=self.size * factor, edge=self.edge * min(1, 1.5 * factor))


OBSERVED = Style("Observed time", "mark", BLUE, 9, fill=BLUE)
INFERRED = Style("Inferred time", "mark", DARK, 9, fill="#FFFFFF")
UNDATED = Style("No time", "mark", DARK, 8, "square", "#FFFFFF")
UNLISTED = Style("Not listed as a case", "mark", GREY, 7, "diamond", "#FFFFFF")
SUSPECT = Style("Unlisted suspect", "mark", ORANGE, 8, "diamond", ORANGE)
TYPO = Style("Suspected typo", "mark", RED, 10, "cross", edge=2.4)
CANDIDATE = Style("Best candidates", "mark", ORANGE, 17, edge=2)
BROUGHT_IN = Style("Brought in", "mark", GREEN, 11, "in", GREEN)
PERHAPS_BROUGHT_IN = Style("Perhaps brought in", "mark", GREEN, 11, "in", "#FFFFFF")
UNKNOWN_CONTACT = Style("Through an unknown contact", "mark", "#A03A78", 17, "star", PURPLE, 0.8)

BOUND = Style("Bounds on the infection", "mark", "#1A1A1A", 9, "bar", edge=1.4)
BETWEEN_BOUNDS = Style("", "line", "#1A1A1A", 0.6)
NEGATIVE = Style("Not yet infected (negative test)", "mark", "#1A1A1A", 8, "bar", edge=2)
POSITIVE = Style("Infected by then (positive test)", "mark", "#1A1A1A", 9, "plus", edge=2)
REMOVED = Style("Isolated or removed", "mark", "#1A1A1A", 6, "square", "#1A1A1A")

LIKELY = Style("Likely link", "line", GREY, 1.2)
DOUBTFUL = Style("Doubtful link", "line", GREY, 1.2, dotted=True)
INTERVAL = Style("Interval", "bar", "#C4E5F7", 6)
