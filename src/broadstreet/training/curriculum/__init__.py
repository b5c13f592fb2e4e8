"""The outbreaks that the scorer learns from. Their mix is its prior.

Left out on purpose, to be measured on: small-world networks, lattices, and the SpikeM and linear
threshold models.
"""

from collections.abc import Iterator
from pathlib import Path

from numpy.random import Generator

from broadstreet.training.curriculum import cascades, contacts, field
from broadstreet.training.curriculum.drawing import Lesson, pick

_SIMULATED = {
    contacts.on_plain_links: 0.53,
    contacts.on_weights: 0.025,
    contacts.in_settings: 0.04,
    contacts.on_logs: 0.07,
    contacts.on_wards: 0.035,
    field.among_places: 0.1,
    field.traced: 0.075,
    cascades.reposts: 0.055,
    cascades.among_followers: 0.04,
}
_REAL = 0.06


def lesson(rng: Generator, data: Path | None) -> tuple[str, Iterator[Lesson]]:
    """The name of a kind, and a few outbreaks of it. `data` holds the real cascades."""
    if rng.random() < _REAL and data is not None:
        return "real", cascades.real(rng, data)
    kind = pick(_SIMULATED, rng)
    return kind.__name__, kind(rng)
