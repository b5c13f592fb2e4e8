"""Every figure of docs/performance.md: python -m benchmarks.speed --data DIR

DIR holds the data that docs/accuracy.md lists. The parts `stream` and `log` write files of 4.7 and
2.5 GB to a temporary folder. The part `cosasi` runs if --cosasi names a Python with that package.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl

import broadstreet
from benchmarks.baseline_eif import baseline_costs
from benchmarks.common import lattice, markdown, network_of
from broadstreet.cut import cut_outbreak
from broadstreet.options.reading import Reading
from broadstreet.readers import read_inputs
from broadstreet.simulation.drawn import repost_cascades
from broadstreet.simulation.meetings import ward_stays
from broadstreet.simulation.networks import infrastructure
from broadstreet.studies.paper.bench import Bench
from broadstreet.studies.paper.synthetic import DEGREE_BINS

COMMAND = (sys.executable, "-m", "broadstreet")
LOG_SECONDS = 30 * 86_400
BARE_SCAN = """
import sys, polars as pl
wanted = pl.read_csv(sys.argv[2])["node"].implode()
touching = pl.col("source").is_in(wanted) | pl.col("target").is_in(wanted)
pl.scan_csv(sys.argv[1]).filter(touching).collect(engine="streaming")
"""
# A child counts the memory of the process that started it, so a small one does that.
LAUNCH = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - started, usage.ru_maxrss, file=sys.stderr)
"""
COSASI = """
import json, sys, time, networkx as nx, cosasi
edges, stamps = json.load(open(sys.argv[1]))
started = time.perf_counter()
graph = nx.Graph(edges)
cosasi.source_inference.single_source.earliest_infection_first(graph, graph, stamps)
print(time.perf_counter() - started)
"""


def timed(work, *arguments):
    started = time.perf_counter()
    answer = work(*arguments)
    return time.perf_counter() - started, answer


def process(*command):
    """A command's seconds, its peak memory in GB, and its output."""
    launched = subprocess.run(
        [sys.executable, "-S", "-c", LAUNCH, *map(str, command)], capture_output=True, check=True
    )
    seconds, kilobytes = map(float, launched.stderr.split())
    return seconds, kilobytes * 1024 / 1e9, launched.stdout


def paper_cases(bench, name, seed, **changes):
    scenario = {
        "source_rule": "degree-bins",
        "degree_bins": DEGREE_BINS[name],
        "source_time": "hidden",
    }
    return dict(
        broadstreet.simulate(bench.network(name), seed=seed, **scenario | changes).cases.rows()
    )


def warm(bench, options):
    rows = []
    for name in DEGREE_BINS:
        outbreaks = [paper_cases(bench, name, seed) for seed in range(61)]
        seconds = [
            [
                timed(broadstreet.locate, bench.network(name), cases, method)[0]
                for cases in outbreaks
            ]
            for method in ("tr", "cr", "auto")
        ]
        rows.append([name, *(f"{1000 * np.median(each[1:]):.1f} ms" for each in seconds)])
    print(markdown(["200 cases on", "tr", "cr", "auto"], rows))


def start(bench, options):
    """The whole command, from an empty cache of kernels. Each row uses what those above left."""
    wards = "--stays examples/hospital/stays.csv --cases examples/hospital/patients.csv"
    wards += " --earliest-column negative --latest-column positive --incubation 3d"
    contacts = "--network examples/hospital/contacts.csv --cases examples/hospital/cases.csv"
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = folder
        for label, flags in {
            "Hospital, ward stays": wards,
            "Hospital, contact sheet": contacts,
            "The same with `--report`": f"{contacts} --report {folder}/report.html",
            "The same with `--method tr`": f"{contacts} --method tr",
            "`--help`": "--help",
        }.items():
            seconds = [process(*COMMAND, "locate", *flags.split())[0] for _ in range(6)]
            rows.append([label, f"{seconds[0]:.1f} s", f"{np.median(seconds[1:]):.1f} s"])
        del os.environ["NUMBA_CACHE_DIR"]
    print(markdown(["`broadstreet locate`", "First run", "Later runs"], rows))


def evidence(bench, options):
    """Calls with timed contacts. Each of ten times the meetings is one of the others, moved."""
    rng, day = np.random.default_rng(0), 86_400
    office = pl.read_csv(next(bench.data.rglob("office_contacts.csv.gz")))
    more = pl.concat([office] * 10)
    more = more.with_columns(pl.col("time") + rng.integers(-3_600, 3_600, len(more)))
    stays = ward_stays(np.random.default_rng(8))
    kinds = {
        f"Office, {len(each):,} meetings": (
            broadstreet.read_network(each, time_column="time"),
            {},
            2 * day,
        )
        for each in (office, more)
    } | {f"Wards, {len(stays):,} stays": (None, {"stays": stays}, 5)}
    rows = []
    for label, (network, given, delay) in kinds.items():
        seconds = []
        for seed in range(11):
            scenario = {"size": 40, "model": "gamma", "mean_delay": delay, "timed": 0.4}
            outbreak = broadstreet.simulate(network, seed=seed, **given, **scenario)
            call = partial(broadstreet.locate, network, outbreak.cases, **given, **outbreak.options)
            seconds.append(timed(call)[0])
        rows.append([label, f"{np.median(seconds[1:]):.2f} s"])
    print(markdown(["40 cases on", "auto"], rows))


def baseline(bench, options):
    rows = []
    for name, share in (("IAS", 0.5), ("grid", 0.1)):
        network, seconds = bench.network(name), []
        for seed in range(11):
            cases = paper_cases(bench, name, seed, size=2_000, timed=share)
            cut = cut_outbreak(*read_inputs(network, cases, Reading()))
            plain, expected = timed(baseline_costs, cut.outbreak)
            (tr, tree), (cr, costs) = (
                timed(broadstreet.locate, network, cases, method) for method in ("tr", "cr")
            )
            found = dict(costs.ranking["node", "score"].fill_null(np.inf).rows())
            np.testing.assert_allclose([found[label] for label in cut.labels], expected, rtol=1e-7)
            np.testing.assert_allclose(found[tree.source], expected.min(), rtol=1e-7)
            seconds.append((plain, tr, cr))
        seconds = np.array(seconds[1:])
        plain, tr, cr = seconds.mean(axis=0)
        least = (seconds[:, :1] / seconds[:, 1:]).min(axis=0)
        rows.append(
            [
                f"{name}, {share:.0%} timed",
                f"{plain:.2f} s",
                *(
                    f"{1000 * own:.0f} ms, {plain / own:.0f}× ({worst:.0f}×)"
                    for own, worst in zip((tr, cr), least, strict=True)
                ),
            ]
        )
    print(markdown(["2,000 cases on", "Baseline", "tr", "cr"], rows))


def generated(shape, size, share):
    rng = np.random.default_rng(0)
    if shape == "repost-like":
        network, cascades = repost_cascades(np.array([size * 2, *[size // 4] * 20]), rng)
        cascade = next(cascades)
        times = np.where(rng.random(size) < share, cascade.times[:size], np.nan)
        times[0] = np.nan
        return network, dict(
            zip(network.ids.gather(cascade.nodes[:size]), times.tolist(), strict=True)
        )
    if shape == "hub-heavy":
        network = network_of(
            np.array(nx.barabasi_albert_graph(100_000, 2, seed=0).edges).T, 100_000
        )
    else:
        edges = lattice if shape == "square lattice" else infrastructure
        network = network_of(edges(90_000, rng), 90_000)
    return network, broadstreet.simulate(
        network, size=size, timed=share, source_time="hidden"
    ).cases


def one(shape, size, share, method):
    """Runs in a process of its own, so that its memory can be told."""
    network, cases = generated(shape, int(size), float(share))
    broadstreet.locate(*generated("square lattice", 100, 0.5), method)
    print(timed(broadstreet.locate, network, cases, method)[0])


def scale(bench, options):
    rows = []
    for shape in ("hub-heavy", "grid-like", "repost-like", "square lattice"):
        for size, share in ((200, 0.5), (2_000, 0.5), (20_000, 0.5), (20_000, 0.1)):
            runs = [
                process(
                    sys.executable,
                    "-c",
                    f"from benchmarks.speed import one; one{shape, size, share, method}",
                )
                for method in options.method
            ]
            rows.append(
                [
                    shape,
                    f"{size:,}",
                    f"{share:.0%}",
                    *(f"{float(output):.3g} s, {memory:.1f} GB" for _, memory, output in runs),
                ]
            )
    print(markdown(["Network", "Cases", "Timed", *options.method], rows))


def stream(bench, options):
    core = nx.barabasi_albert_graph(20_000, 3, seed=0).edges
    _among_noise(pl.DataFrame(list(core), schema=["source", "target"], orient="row"), options.edges)


def log(bench, options):
    """Each link of the outbreak's network has ten rows, at random times."""
    core = pl.DataFrame(
        list(nx.barabasi_albert_graph(20_000, 3, seed=0).edges) * 10,
        schema=["source", "target"],
        orient="row",
    )
    times = np.random.default_rng(1).integers(LOG_SECONDS, size=len(core))
    _among_noise(core.with_columns(contact_time=times), options.rows)


def _among_noise(core, total):
    """An outbreak on a small network, hidden among random rows that also touch its cases."""
    rng, nodes, step = np.random.default_rng(0), 58_655_849, 5_000_000
    names = pl.Series(rng.choice(nodes, 20_000, replace=False))
    core = core.with_columns(names.gather(core[end]).alias(end) for end in ("source", "target"))
    limits = {"source": nodes, "target": nodes, "contact_time": LOG_SECONDS}
    with tempfile.TemporaryDirectory() as folder:
        edges, cases = Path(folder, "edges.csv"), Path(folder, "cases.csv")
        broadstreet.simulate(core, size=2_000).cases.write_csv(cases)
        with edges.open("wb") as file:
            core.write_csv(file)
            for written in range(len(core), total, step):
                count = min(step, total - written)
                noise = {name: rng.integers(limits[name], size=count) for name in core.columns}
                pl.DataFrame(noise).write_csv(file, include_header=False)
        os.sync()
        commands = {
            "Bare Polars scan and filter": (sys.executable, "-c", BARE_SCAN, edges, cases),
            "`broadstreet locate`": (*COMMAND, "locate", "--network", edges, "--cases", cases),
        }
        best = {
            label: min(process(*command) for _ in range(2)) for label, command in commands.items()
        }
        title = f"{total:,} rows, {edges.stat().st_size / 1e9:.1f} GB"
    rows = [[label, f"{run[0]:.1f} s", f"{run[1]:.2f} GB"] for label, run in best.items()]
    print(markdown([title, "Time", "Peak memory"], rows))


def batch(bench, options):
    path = bench.find("cascades")
    with tempfile.TemporaryDirectory() as folder:
        network = ("--network", path, "--from-column", "parent", "--to-column", "user")
        cases = ("--cases", path, "--outbreak-column", "cascade", "--ignore-column", "parent")
        seconds, memory, _ = process(*COMMAND, "batch", *network, *cases, "--output", folder)
        summary = broadstreet.read_batch(folder).summary
    print(
        f"Batch: {len(summary):,} cascades, {summary['cases'].sum():,} cases, {seconds:.0f} s, "
        f"{memory:.1f} GB"
    )


def cosasi(bench, options):
    if not options.cosasi:
        return
    rows = []
    for size in (25, 50, 100):
        cases = paper_cases(bench, "grid", 0, size=size)
        broadstreet.locate(bench.network("grid"), cases, "cr")
        seconds, result = timed(broadstreet.locate, bench.network("grid"), cases, "cr")
        with tempfile.NamedTemporaryFile("w") as file:
            json.dump(
                [result.contacts, {node: time for node, time in cases.items() if time is not None}],
                file,
            )
            file.flush()
            theirs = float(process(options.cosasi, "-c", COSASI, file.name)[2])
        rows.append([size, f"{theirs:.2f} s", f"{1000 * seconds:.1f} ms"])
    print(markdown(["Cases on the grid, half timed", "cosasi's EIF", "cr"], rows))


PARTS = {
    part.__name__: part
    for part in (start, warm, evidence, baseline, scale, stream, log, batch, cosasi)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--part", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--method", nargs="+", default=["tr", "auto"], help="for the part scale")
    parser.add_argument("--edges", type=int, default=265_580_802, help="for the part stream")
    parser.add_argument("--rows", type=int, default=100_000_000, help="for the part log")
    parser.add_argument("--cosasi", metavar="PYTHON")
    chosen = parser.parse_args()
    for part_name in chosen.part:
        PARTS[part_name](Bench(chosen.data, runs=0, seed=0), chosen)
        print(flush=True)
