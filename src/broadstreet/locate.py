"""The front door: read, cut out the outbreak, run a method, label the result."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from broadstreet.methods import DEFAULT_METHOD, choose_method

if TYPE_CHECKING:
    from broadstreet.core.result import Result


def locate(
    network: Any = None,
    cases: Any = None,
    method: str = DEFAULT_METHOD,
    *,
    mean_delay: float | None = None,
    level: float | None = None,
    directed: bool | None = None,
) -> Result:
    """Rank the cases by how likely each is to be the source."""
    from broadstreet.analysis import Job, analyse
    from broadstreet.core.cut import cut_outbreak
    from broadstreet.core.estimate import Settings
    from broadstreet.readers import read_inputs

    choose_method(method, mean_delay=mean_delay, level=level)
    loaded, listed = read_inputs(network, cases, directed=directed)
    settings = Settings(mean_delay=mean_delay, level=level)
    cut = cut_outbreak(loaded, listed)
    return analyse(Job(cut, method, settings, listed.clock, loaded.account, listed.account))
