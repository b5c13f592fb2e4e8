"""What comes out of a method."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from broadstreet.support.arrays import Floats, Ints

SUSPECT = 0.5  # the chance of a typo from which a date is no longer taken as read


@dataclass(frozen=True)
class Caveat:
    """A warning. The names of `nodes` take the place of `{nodes}` in the text."""

    text: str
    nodes: Ints = field(default_factory=lambda: np.empty(0, np.int64))


@dataclass(frozen=True)
class Beginning:
    """How it came in, listed or not. The arrays have one chance for each node."""

    probability: Floats  # of being the very first; what is left of 1 is for nodes further off
    introduction: Floats  # of having been infected from outside
    unknown_contact: Floats  # of having been infected through a contact that nobody listed
    typo: Floats  # of its time being mistyped
    infected: Floats  # of having been infected at all
    testing_gain: Floats  # bits about the source that knowing this, and when, would give
    start: Floats  # no chance, but its time if it is where it came in
    reported_share: float


class Transmissions(NamedTuple):
    """One entry for each way along a contact."""

    infector: Ints
    node: Ints
    probability: Floats


@dataclass(frozen=True)
class Estimate:
    """A method's answer, one entry a node of the outbreak. NaN means none."""

    score: Floats  # the method's own figure
    order: tuple[Floats, ...]  # keys that rank the nodes, lowest first; the first key decides first
    probability: Floats | None = None  # of being the first case of all
    cluster_probability: Floats | None = None  # of being the first case of its cluster
    times: Floats | None = None  # inferred; a result shows the observed time where there is one
    time_low: Floats | None = None
    time_high: Floats | None = None
    parent: Ints | None = None  # -1 for a root
    parent_probability: Floats | None = None
    dating_gain: Floats | None = None  # bits about the source that this node's time would give
    mean_delay: float | None = None
    caveats: tuple[Caveat, ...] = ()
    beginning: Beginning | None = None
    infection: tuple[Floats, Floats, Floats] | None = None  # time, low, high, if `times` are onsets
    transmissions: Transmissions | None = None
