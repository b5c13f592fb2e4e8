"""The front door: read, cut out the outbreak, run a method, label the result."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from broadstreet.methods import DEFAULT_METHOD

if TYPE_CHECKING:
    from datetime import date, timedelta

    from broadstreet.pipeline.result import Result


def locate(
    network: Any = None,
    cases: Any = None,
    method: str = DEFAULT_METHOD,
    *,
    level: float | None = None,
    mean_delay: float | str | timedelta | None = None,
    delay_sd: float | str | timedelta | None = None,
    time_error: float | str | timedelta | None = None,
    observed_until: float | str | date | None = None,
    directed: bool | None = None,
    undirected: bool | None = None,
    reverse: bool = False,
    from_column: str | None = None,
    to_column: str | None = None,
    network_sheet: str | None = None,
    network_header: bool | None = None,
    id_column: str | None = None,
    time_column: str | None = None,
    infector_column: str | None = None,
    contacts_column: str | None = None,
    path_column: str | None = None,
    prior_column: str | None = None,
    outbreak_column: str | None = None,
    outbreak: str | int | None = None,
    group_column: str | Sequence[str] | None = None,
    ignore_column: str | Sequence[str] | None = None,
    sheet: str | None = None,
    header: bool | None = None,
    day_first: bool | None = None,
    month_first: bool | None = None,
    time_format: str | None = None,
    time_zone: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    real_id: str | Sequence[str] | None = None,
    missing: str | Sequence[str] | None = None,
    reported: float | None = None,
    watched: bool = False,
    sources: int | None = None,
    source_prior: str | None = None,
    earliest_column: str | None = None,
    latest_column: str | None = None,
    removed_column: str | None = None,
    incubation: float | str | timedelta | None = None,
    incubation_sd: float | str | timedelta | None = None,
    weight_column: str | None = None,
    contact_time_column: str | None = None,
    contact_end_column: str | None = None,
    stays: Any = None,
    stays_sheet: str | None = None,
    stays_columns: str | Sequence[str] | None = None,
) -> Result:
    """Rank the cases by how likely each is to be the source.

    `network` is a path, a `Network`, a NetworkX or igraph graph, a SciPy sparse matrix, a frame or
    pairs; it may be None if `stays` or the cases themselves give the contacts.
    `cases` is a path, a frame, or a
    mapping from node to time, with None for a time that is not known. The keywords are the flags
    of `broadstreet locate`; docs/reference.md explains each. Bad input raises `InputError`.

    >>> chain = [("ann", "bo"), ("bo", "cy"), ("cy", "di"), ("di", "ed")]
    >>> result = locate(chain, {"ann": 9, "bo": 5, "cy": None, "di": 5, "ed": 9})
    >>> result.source
    'cy'
    """
    options = {name: value for name, value in locals().items() if name not in ("network", "cases")}

    from broadstreet.pipeline.analysis import analyse
    from broadstreet.pipeline.request import Request
    from broadstreet.readers import read_inputs

    request = Request.of(**options)
    return analyse(request.job(*read_inputs(network, cases, request.reading, request.reach)))
