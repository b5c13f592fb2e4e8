"""The marks that the tree and the ward chart share."""

import numpy as np

from broadstreet.support.arrays import Bools, Floats
from broadstreet.views.charts import Layer, styles
from broadstreet.views.charts.scene import Scene
from broadstreet.views.charts.styles import Style
from broadstreet.views.wording import LIKELY


def layer(style: Style, chosen: Bools, *coordinates: Floats) -> Layer:
    return Layer(style, np.stack(coordinates, axis=1)[chosen], np.flatnonzero(chosen))


def causes(scene: Scene, x: Floats, y: Floats, scale: float = 1) -> list[Layer]:
    """How the roots were infected."""
    cast = scene.cast
    likely = cast.figures("introduction") >= LIKELY
    return [
        layer(styles.UNKNOWN_CONTACT.scaled(scale**0.5), cast.unknown_contact, x, y),
        layer(styles.PERHAPS_BROUGHT_IN, cast.brought_in & ~likely, x, y),
        layer(styles.BROUGHT_IN, cast.brought_in & likely, x, y),
    ]


def nodes(scene: Scene, shown: Bools, x: Floats, y: Floats, scale: float = 1) -> list[Layer]:
    """One mark for each node, and rings for the candidates."""
    cast, observed = scene.cast, scene.observed
    word = "onset" if "incubation" in cast.result.options else "time"
    inferred = cast.listed & ~observed & ~scene.undated
    usual = (
        (styles.UNLISTED, ~cast.listed & ~cast.suspect),
        (styles.INFERRED._replace(name=f"Inferred {word}"), inferred),
        (styles.OBSERVED._replace(name=f"Observed {word}"), observed & ~cast.typo),
        (styles.UNDATED, cast.listed & scene.undated),
    )
    return [
        *(layer(style.scaled(scale), shown & chosen, x, y) for style, chosen in usual),
        layer(styles.SUSPECT, cast.suspect, x, y),
        layer(styles.TYPO, cast.typo, x, y),
        layer(styles.CANDIDATE._replace(name=scene.caption), scene.candidate, x, y),
    ]
