"""List the public interface, one fact a line. `python -m tests.interface` prints the list."""

import dataclasses
import inspect
import tempfile

import polars as pl
import typer

import broadstreet
from broadstreet.cli import app

EDGES = [("a", "b"), ("b", "x"), ("x", "c"), ("c", "d"), ("a", "b")]
CASES = {"a": 1, "b": None, "c": 5, "d": 7}


def arguments(title, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name.startswith("_") or each.name == "self":
            continue
        if each.kind is each.VAR_KEYWORD:
            yield f"argument {title}(**)"
            continue
        yield f"argument {title}({each.name})"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"position {title}({each.name}) {place}"
        if each.default is not each.empty:
            yield f"default {title}({each.name}) {each.default!r}"


def members(name, cls):
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    for member in {*dir(cls), *(each.name for each in fields)} - set(dir(ValueError)):
        if not member.startswith("_"):
            yield f"member {name}.{member}"
            if inspect.isfunction(method := getattr(cls, member, None)):
                yield from arguments(f"{name}.{member}", method)
    if fields:
        yield from arguments(name, cls)


def names():
    for name in broadstreet.__all__:
        yield f"name {name}"
        thing = getattr(broadstreet, name)
        yield from (members if inspect.isclass(thing) else arguments)(name, thing)
    network = broadstreet.read_network(EDGES)
    for member in ("directed", "node_count", "edge_count"):
        if hasattr(network, member):
            yield f"member Network.{member}"


def flags():
    main = typer.main.get_command(app)
    for name, command in {"broadstreet": main, **main.commands}.items():
        for each in command.params:
            for flag in (*each.opts, *each.secondary_opts):
                yield f"flag {name} {flag}"


def keys(path, value):
    if isinstance(value, list):
        for each in value:
            yield from keys(f"{path}[]", each)
    elif isinstance(value, dict):
        for key, each in value.items():
            yield f"json {path}.{key}"
            yield from keys(f"{path}.{key}", each)


def outputs():
    result = broadstreet.locate(EDGES, CASES)
    yield from keys("result", result.to_dict())
    simulation = broadstreet.simulate(EDGES, size=4)
    evaluation = broadstreet.evaluate(EDGES, size=4, runs=2, methods="auto", workers=1)
    with tempfile.TemporaryDirectory() as folder:
        cases = pl.DataFrame({"id": list(CASES), "time": list(CASES.values()), "cascade": "one"})
        batch = broadstreet.run_batch(EDGES, cases, folder, workers=1)
        tables = {
            "Result.ranking": result.ranking,
            "Result.unreported": result.unreported,
            "Result.transmissions": result.transmissions,
            "Result.unlisted": result.unlisted,
            "Result.stays": result.stays,
            "Batch.origins": batch.origins.collect(),
            "Simulation.cases": simulation.cases,
            "Simulation.truth": simulation.truth,
            "Evaluation.table": evaluation.table,
            "Evaluation.grades": evaluation.grades,
            "Batch.summary": batch.summary,
            "Batch.rankings": batch.rankings.collect(),
        }
    for name, table in tables.items():
        for place, column in enumerate(table.columns):
            yield f"column {name} {place} {column}"


def interface():
    return {*names(), *flags(), *outputs()}


if __name__ == "__main__":
    print(*sorted(interface()), sep="\n")
