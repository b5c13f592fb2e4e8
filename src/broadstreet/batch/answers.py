"""The answers that a batch has stored."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import polars as pl

from broadstreet.data.account import Account
from broadstreet.data.answer import BEGINNING_FIGURES, SCHEMA, records
from broadstreet.options.settings import DEFAULT_LEVEL
from broadstreet.support.errors import InputError
from broadstreet.support.words import listed

if TYPE_CHECKING:
    from broadstreet.pipeline.result import Result


@dataclass(frozen=True, eq=False)
class Batch:
    """What a batch has stored: one summary row an outbreak, and one ranking row a case."""

    summary: pl.DataFrame
    rankings: pl.LazyFrame
    complete: bool
    warnings: list[str]  # about the input as a whole
    inputs: dict[str, Any]
    options: dict[str, Any]
    # As a result's, with the outbreak. None if no outbreak has any, as with release 0.1.
    origins: pl.LazyFrame | None = None
    unreported: pl.LazyFrame | None = None
    version: str = ""

    @property
    def failed(self) -> pl.DataFrame:
        """The summary rows of the outbreaks that got no answer."""
        return self.summary.filter(pl.col("status") != "ok")

    def result(self, outbreak: object) -> Result:
        """One outbreak's answer, to draw or to save. Of the transmissions it has only the tree's,
        and it has no stays, contacts or `why`."""
        from broadstreet.pipeline.stored import read_result

        name = str(outbreak)
        summary = self._summary_of(name)
        ranking, origins, unreported = (
            pl.DataFrame()
            if table is None
            else table.filter(outbreak=name).drop("outbreak").collect()
            for table in (self.rankings, self.origins, self.unreported)
        )
        time = ranking["time"].dtype
        kind = {pl.Date: "date", pl.Datetime: "datetime"}.get(time.base_type(), "number")
        clock = {
            "time_kind": "time of day" if summary["time_unit"] == "minutes" else kind,
            "time_zone": time.time_zone if isinstance(time, pl.Datetime) else None,
        }
        level = {"level": float(self.options.get("level", DEFAULT_LEVEL))}
        return read_result(
            {
                "schema": SCHEMA,
                "method": self.options["method"],
                "ranking": records(ranking),
                "origins": records(origins),
                "unreported": records(unreported),
                "credible_set": None if summary["probability"] is None else level,
                "warnings": [*self.warnings, *(summary["warnings"] or "").splitlines()],
                "inputs": {
                    "cases": self.inputs["cases"] | clock,
                    "network": self.inputs.get(
                        "network", self.inputs.get("stays", Account().to_dict())
                    ),
                    "outbreak": {key: summary[key] for key in ("cases", "timed", "clusters")},
                },
                "options": self.options,
                "version": self.version,
                **{key: summary[key] for key in ("mean_delay", "time_unit")},
                **{key: summary[key] for key in BEGINNING_FIGURES if len(origins)},
            }
        )

    def _summary_of(self, name: str) -> dict[str, Any]:
        found = self.summary.filter(outbreak=name)
        if found.is_empty():
            stored = listed(map(repr, self.summary["outbreak"])) or "none yet"
            raise InputError(f"The batch has no outbreak {name!r}. It has {stored}.")
        if found["status"][0] != "ok":
            raise InputError(f"The outbreak {name!r} got no answer. {found['error'][0]}")
        return found.row(0, named=True)
