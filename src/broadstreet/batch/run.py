"""Locate the source of each of many outbreaks."""

import hashlib
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from broadstreet.batch.answers import Batch
from broadstreet.batch.folder import Writer, check_folder, open_folder, read_batch
from broadstreet.batch.workers import WorkerLostError, Workers, start_workers
from broadstreet.data.answer import BEGINNING_FIGURES
from broadstreet.data.network import LoadedNetwork
from broadstreet.methods import DEFAULT_METHOD
from broadstreet.pipeline.analysis import VERSION, Job, analyse
from broadstreet.pipeline.request import Request
from broadstreet.readers.joining import join_inputs
from broadstreet.readers.networks.stays import read_stays
from broadstreet.readers.outbreaks import Outbreaks, read_outbreaks
from broadstreet.support import progress
from broadstreet.support.errors import InputError
from broadstreet.support.files import PathLike
from broadstreet.views.export import text_labels

_STORE_EVERY = 1.0  # seconds


class Outcome(NamedTuple):
    summary: dict[str, Any]
    tables: dict[str, pl.DataFrame]


def run_batch(
    network: Any,
    cases: Any,
    output: PathLike,
    *,
    method: str = DEFAULT_METHOD,
    format: str = "parquet",
    scheduler: str | None = None,
    workers: int | None = None,
    **options: Any,
) -> Batch:
    """Run `locate` on each outbreak of one table, and store the answers in the folder `output`.

    Further keywords are those of `locate`, with `outbreak_column` among them. An outbreak that
    fails is recorded with its reason, and the rest go on. Called again, it resumes.
    """
    request = Request.of(method, **options)
    if request.reading.outbreak is not None:
        raise InputError("A batch runs every outbreak. Leave out --outbreak, or use 'locate'.")
    known = {name: str(value) for name, value in request.knowledge.items()}
    given = {"method": method, **known, **request.reading.to_dict()}
    check_folder(output, given, format)

    with start_workers(scheduler, workers) as pool:
        outbreaks, loaded = read_outbreaks(network, cases, request.reading, request.reach)
        stays = read_stays(request.reading)
        description = {"version": VERSION, "options": given, "format": format} | _describe(
            outbreaks, loaded, stays
        )
        with open_folder(output, description) as writer:
            if writer.done:
                progress.notice(
                    f"Resuming: {len(writer.done):,} of {len(outbreaks.line_lists):,} outbreaks "
                    "are done."
                )
            _store(
                _outcomes(outbreaks, loaded, stays, request, writer.done, pool),
                writer,
                len(outbreaks.line_lists),
            )
            writer.finish(list(outbreaks.line_lists))
    return read_batch(output)


def solve(task: tuple[str, Job]) -> Outcome:
    """What a worker does. It is given one outbreak, and needs nothing else."""
    name, job = task
    try:
        result = analyse(job)
    except InputError as error:
        return _failure(name, str(error))
    except Exception as error:
        return _failure(name, f"Broadstreet itself failed: {error!r}. Please report this.")
    counts, ranking = result.inputs["outbreak"], text_labels(result.ranking)
    summary = {
        "outbreak": name,
        "status": "ok",
        "source": ranking["node"][0],
        "probability": ranking["probability"][0],
        "tied": int((ranking["rank"] == 1).sum()),
        "credible_set_size": len(result.credible_set()) if result.level else None,
        **{key: counts[key] for key in ("cases", "timed", "clusters")},
        "mean_delay": result.mean_delay,
        "time_unit": result.time_unit,
        "warnings": "\n".join(result.warnings[len(job.network_account.warnings) :]) or None,
    }
    tables = {"rankings": ranking}
    if len(result.unreported):
        tables["unreported"] = text_labels(result.unreported)
    if result.level:
        origins = tables["origins"] = text_labels(result.origins)
        summary |= {name: getattr(result, name) for name in BEGINNING_FIGURES}
        summary |= {"origin": origins["node"][0], "origin_probability": origins["probability"][0]}
        summary |= {"origin_set_size": len(result.origin_set())}
    first = pl.lit(name, pl.String).alias("outbreak")
    return Outcome(summary, {key: table.select(first, pl.all()) for key, table in tables.items()})


def _failure(name: str, reason: str) -> Outcome:
    return Outcome({"outbreak": name, "status": "failed", "error": reason}, {})


def _outcomes(
    outbreaks: Outbreaks,
    network: LoadedNetwork | None,
    stays: LoadedNetwork | None,
    request: Request,
    done: set[str],
    pool: Workers,
) -> Iterator[Outcome]:
    failures = []

    def tasks() -> Iterator[tuple[str, Job]]:
        for name, line_list in outbreaks.line_lists.items():
            if name in done:
                continue
            try:
                if isinstance(line_list, InputError):
                    raise line_list
                yield name, request.job(*join_inputs(network, line_list, request.reading, stays))
            except InputError as error:
                failures.append(_failure(name, str(error)))

    for (name, _), outcome in pool.results(solve, tasks()):
        yield _failure(name, str(outcome)) if isinstance(outcome, WorkerLostError) else outcome
    yield from failures


def _store(outcomes: Iterator[Outcome], writer: Writer, total: int) -> None:
    held: list[Outcome] = []

    def flush() -> None:
        part, held[:] = held[:], []
        writer.store([each.summary for each in part], [each.tables for each in part])

    stored_at = 0.0
    with progress.task("Locating sources", total - len(writer.done)) as advance:
        try:
            for outcome in outcomes:
                held.append(outcome)
                advance(1)
                if time.monotonic() - stored_at > _STORE_EVERY:
                    flush()
                    stored_at = time.monotonic()
        finally:
            flush()


def _describe(
    outbreaks: Outbreaks, network: LoadedNetwork | None, stays: LoadedNetwork | None
) -> dict[str, Any]:
    """Fingerprints of the inputs as they were read, and the account of that reading."""
    frame = outbreaks.rows.frame
    frame = frame.with_columns(pl.col("^problem$").is_null())  # Its text has the file's name.
    accounts = {"cases": outbreaks.rows.account} | ({"network": network.account} if network else {})
    accounts |= {"stays": stays.account} if stays else {}
    edges, cases = hashlib.sha256(), hashlib.sha256()
    for table in (frame, outbreaks.rows.well):
        if table is not None:
            cases.update(table.sort(table.columns).write_csv().encode())
    for each in filter(None, (network, stays)):
        edges.update(each.ids.str.join("\0")[0].encode() + bytes([each.directed]))
        rows = each.contacts and each.contacts.take(np.lexsort(each.contacts))
        for array in (*each.forward, *(rows or ())):
            edges.update(array.data)
    return {
        "cases": cases.hexdigest(),
        "network": edges.hexdigest(),
        "inputs": {name: account.to_dict() for name, account in accounts.items()},
        "warnings": [warning for account in accounts.values() for warning in account.warnings],
    }
