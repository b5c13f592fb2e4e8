"""A batch's folder: written so that a run killed at any moment resumes without loss or repeats.

Finished outbreaks are stored in numbered parts. A part counts once its summary is there, and that
is written last. When all are done the parts become whole tables, and the manifest says so.
"""

import json
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import polars as pl

from broadstreet.batch.answers import Batch
from broadstreet.data.answer import BEGINNING_FIGURES
from broadstreet.support.errors import InputError
from broadstreet.support.files import PathLike, make_folder, whole_file
from broadstreet.support.formulas import unguarded
from broadstreet.views.export import csv_text, json_text

FORMAT_VERSION = 1
FORMATS = ("parquet", "csv")
SUMMARY = pl.Schema(
    {
        "outbreak": pl.String,
        "status": pl.String,
        "source": pl.String,
        "probability": pl.Float64,
        "tied": pl.Int64,
        "credible_set_size": pl.Int64,
        "cases": pl.Int64,
        "timed": pl.Int64,
        "clusters": pl.Int64,
        "mean_delay": pl.Float64,
        "time_unit": pl.String,
        "warnings": pl.String,
        "error": pl.String,
        # A folder of release 0.1 lacks the columns from here on.
        "origin": pl.String,
        "origin_probability": pl.Float64,
        "origin_set_size": pl.Int64,
        **dict.fromkeys(BEGINNING_FIGURES, pl.Float64),
    }
)
_MANIFEST = "batch.json"
# With the columns that are always text. Only the first is in every folder.
TABLES = {
    "rankings": ("outbreak", "node", "infector"),
    "origins": ("outbreak", "node"),
    "unreported": ("outbreak", "node", "infector"),
}


def read_batch(folder: PathLike) -> Batch:
    """Open a batch's folder, finished or not."""
    path = Path(folder)
    manifest = _read_manifest(path)
    summary, tables = (
        _joined(path, manifest["format"]) if manifest["complete"] else _stored_parts(path)
    )
    return Batch(
        summary,
        tables["rankings"],
        origins=tables.get("origins"),
        unreported=tables.get("unreported"),
        **{key: manifest[key] for key in ("complete", "warnings", "inputs", "options", "version")},
    )


def _joined(path: Path, form: str) -> tuple[pl.DataFrame, dict[str, pl.LazyFrame]]:
    files = {
        name: file
        for name in TABLES
        if (file := path / f"{name}.{form}").exists() or name == "rankings"
    }
    if form == "parquet":
        tables = {name: pl.scan_parquet(file, glob=False) for name, file in files.items()}
        return pl.read_parquet(path / "summary.parquet", glob=False), tables
    unguard = unguarded(pl.col(pl.String))
    summary = pl.read_csv(path / "summary.csv", infer_schema=False, glob=False)
    summary = summary.cast({name: SUMMARY[name] for name in summary.columns if name in SUMMARY})
    tables = {
        name: pl.scan_csv(
            file,
            schema_overrides=dict.fromkeys(TABLES[name], pl.String),
            try_parse_dates=True,
            infer_schema_length=None,
            glob=False,
        ).with_columns(unguard)
        for name, file in files.items()
    }
    return summary.with_columns(unguard), tables


class Writer:
    """Stores finished outbreaks. Use `open_folder` to get one."""

    def __init__(self, path: Path, manifest: dict[str, Any]) -> None:
        self._path, self._manifest = path, manifest
        self.done = set(read_batch(path).summary["outbreak"])
        self._next_part = len(_part_summaries(path))

    def store(self, summaries: list[dict[str, Any]], tables: list[dict[str, pl.DataFrame]]) -> None:
        if not summaries:
            return
        stem = make_folder(self._path / "parts") / f"{self._next_part:06d}"
        for name in TABLES:
            stem.with_suffix(f".{name}").unlink(missing_ok=True)  # left by a run that was killed
            if own := [each[name] for each in tables if name in each]:
                with whole_file(stem.with_suffix(f".{name}")) as scratch:
                    pl.concat(own).write_parquet(scratch)
        with whole_file(stem.with_suffix(".summary")) as scratch:
            pl.DataFrame(summaries, schema=SUMMARY).write_parquet(scratch)
        self._next_part += 1

    def finish(self, names: list[str]) -> None:
        """Join the parts, with the outbreaks in the order of `names`."""
        if not self._manifest["complete"]:
            summary, tables = _stored_parts(self._path)
            order = pl.col("outbreak").cast(pl.Enum(names))
            for name, table in (*tables.items(), ("summary", summary.lazy())):
                ordered = table.sort(order, maintain_order=True).collect()
                with whole_file(self._path / f"{name}.{self._manifest['format']}") as scratch:
                    if self._manifest["format"] == "csv":
                        scratch.write_text(csv_text(ordered), "utf-8", newline="")
                    else:
                        ordered.write_parquet(scratch)
            _write_manifest(self._path, self._manifest | {"complete": True})
        shutil.rmtree(self._path / "parts", ignore_errors=True)


def check_folder(folder: PathLike, options: dict[str, Any], form: str) -> None:
    """Refuse, before the inputs are read, a folder that holds anything but this batch."""
    path = Path(folder)
    if form not in FORMATS:
        raise InputError(f"--format is {form!r}. A batch is written as parquet or csv.")
    if (path / _MANIFEST).exists():
        _refuse_if_other(path, _read_manifest(path), {"options": options, "format": form})
    elif path.is_dir() and any(not each.name.startswith(".") for each in path.iterdir()):
        raise InputError(f"{path} holds other files. Give --output a new or empty folder.")


@contextmanager
def open_folder(folder: PathLike, description: dict[str, Any]) -> Iterator[Writer]:
    """Start the batch that `description` identifies, or resume it."""
    path = make_folder(folder)
    with _locked(path):
        for scratch in path.rglob(".*.partial*"):
            scratch.unlink()
        if not (path / _MANIFEST).exists():
            _write_manifest(
                path, {"format_version": FORMAT_VERSION, "complete": False} | description
            )
        manifest = _read_manifest(path)
        same = ["options", "format", "cases", "network"] + ["version"] * (not manifest["complete"])
        _refuse_if_other(path, manifest, {key: description[key] for key in same})
        yield Writer(path, manifest)


def _refuse_if_other(path: Path, manifest: dict[str, Any], wanted: dict[str, Any]) -> None:
    for key, value in wanted.items():
        if manifest[key] != value:
            was = (
                ""
                if key in ("cases", "network")
                else f" (it has {manifest[key]}, this run {value})"
            )
            raise InputError(
                f"{path} holds a batch that differs from this run in its {key}{was}, so it cannot "
                "be resumed. Run it as before, or give --output a new folder."
            )


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system lets go of the lock however the process ends."""
    with (path / ".lock").open("w") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError) as error:
            raise InputError(
                f"Another run is writing to {path}. Wait for it, or stop it."
            ) from error
        yield


def _read_manifest(path: Path) -> dict[str, Any]:
    try:
        manifest: dict[str, Any] = json.loads((path / _MANIFEST).read_text("utf-8"))
        version = manifest["format_version"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path} is no batch folder: its {_MANIFEST} is missing or damaged. Name another."
        ) from error
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this release reads {FORMAT_VERSION}. "
            "Upgrade Broadstreet."
        )
    return manifest


def _write_manifest(path: Path, manifest: dict[str, Any]) -> None:
    with whole_file(path / _MANIFEST) as scratch:
        scratch.write_text(json_text(manifest), "utf-8")


def _part_summaries(path: Path) -> list[Path]:
    return sorted((path / "parts").glob("[0-9]*.summary"))


def _stored_parts(path: Path) -> tuple[pl.DataFrame, dict[str, pl.LazyFrame]]:
    summaries = _part_summaries(path)
    tables = {"rankings": pl.LazyFrame(schema=dict.fromkeys(TABLES["rankings"], pl.String))}
    for name in TABLES:
        if parts := [each for part in summaries if (each := part.with_suffix(f".{name}")).exists()]:
            tables[name] = pl.scan_parquet(parts, glob=False)
    return pl.read_parquet(summaries, glob=False) if summaries else SUMMARY.to_frame(), tables
