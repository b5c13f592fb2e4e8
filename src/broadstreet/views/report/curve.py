"""The epidemic curve."""

import math
from typing import Any

import numpy as np

from broadstreet.support.arrays import Bools, Floats
from broadstreet.views import wording
from broadstreet.views.charts.scene import Scene

_BINS = 50


def epidemic_curve(scene: Scene) -> dict[str, Any]:
    """Counts of cases in bins of equal width along the axis, and of whole days for dates."""
    result, axis, cases = scene.cast.result, scene.axis, scene.cast.listed
    count = int(np.clip(2 * math.sqrt(cases.sum()), 8, _BINS))
    width, start = 1 / count, -0.5 / count
    if result.inputs["cases"]["time_kind"] == "date" and axis.knee is None:
        width, start = math.ceil(axis.span / (1.5 * _BINS)) / axis.span, -0.5 / axis.span
    edges = start + width * np.arange(math.ceil((1 - start) / width) + 1)
    dated = cases & ~scene.undated & ~scene.far_off
    return {
        "middles": (edges[:-1] + width / 2).round(5).tolist(),
        "width": width,
        "bin": None if axis.knee else wording.duration(width * axis.span, result.time_unit),
        "observed": np.histogram(scene.x[dated & scene.observed], edges)[0].tolist(),
        "inferred": _spread_over(scene, dated & ~scene.observed, edges).round(1).tolist(),
        "undated": int((cases & scene.undated).sum()),
        "farOff": int(scene.far_off.sum()),
    }


def _spread_over(scene: Scene, chosen: Bools, edges: Floats) -> Floats:
    """Half of a case goes evenly on each side of its inferred time, out to its interval's ends.

    Counting it at that time alone would pile look-alike cases into a peak that never was. So would
    putting into the last bin what lies beyond it.
    """
    middle = scene.x[chosen, None]
    low, high = (
        scene.axis.place(scene.moments(end))[chosen, None] for end in ("time_low", "time_high")
    )
    before, after = np.nan_to_num(middle - low) + 1e-9, np.nan_to_num(high - middle) + 1e-9
    below = np.clip((edges - middle) / before, -1, 0) + np.clip((edges - middle) / after, 0, 1)
    counts: Floats = np.diff(below.sum(axis=0)) / 2
    return counts
