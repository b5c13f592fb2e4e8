"""Simulate the three walk-throughs' outbreaks again: python examples/make.py

Every person, account and host in them is made up.
"""

from datetime import date, datetime, timedelta
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl

import broadstreet

HERE = Path(__file__).parent


def write(name, file, columns, rows):
    pl.DataFrame(rows, schema=columns, orient="row").write_csv(HERE / name / file)


def truth(name, outbreak):
    outbreak.truth.drop("reported").write_csv(HERE / name / "truth.csv", float_precision=2)


def hospital():
    """Patients share bays of four. Each member of staff tends a few patients of one ward."""
    rng, graph = np.random.default_rng(1), nx.Graph()
    for ward in "ABC":
        patients = [f"patient-{ward}{bed:02d}" for bed in range(1, 25)]
        for first in range(0, 24, 4):
            graph.add_edges_from(combinations(patients[first : first + 4], 2))
        for number in range(1, 9):
            tended = rng.choice(patients, 4, replace=False).tolist()
            graph.add_edges_from((f"nurse-{ward}{number}", patient) for patient in tended)
    nurses = [node for node in graph if node.startswith("nurse")]
    graph.add_edges_from(rng.choice(nurses, 2, replace=False).tolist() for _ in range(14))
    outbreak = broadstreet.simulate(
        graph, size=40, model="gamma", mean_delay=5, delay_sd=2, transmission=0.8, timed=0.6,
        source_time="hidden", round_to=1, seed=1,
    )  # fmt: skip
    onset = lambda day: None if day is None else date(2025, 2, 3) + timedelta(days=day)  # noqa: E731
    write("hospital", "contacts.csv", ["from", "to"], sorted(graph.edges))
    write(
        "hospital",
        "cases.csv",
        ["case_id", "date_onset"],
        [(node, onset(day)) for node, day in outbreak.cases.rows()],
    )
    truth("hospital", outbreak)


def rumor():
    """An account hears the rumor from those that it follows."""
    graph = nx.relabel_nodes(
        nx.barabasi_albert_graph(500, 2, seed=2), "user{:03d}".format
    ).to_directed()
    rng = np.random.default_rng(2)
    graph.remove_edges_from([(u, v) for u, v in graph.edges if u > v and rng.random() < 0.6])
    outbreak = broadstreet.simulate(
        graph, size=120, model="lognormal", mean_delay=40, delay_sd=50, transmission=0.7, timed=0.3,
        source_time="hidden", seed=2,
    )  # fmt: skip
    start = datetime(2025, 6, 14, 9)
    posted = lambda minutes: minutes and f"{start + timedelta(minutes=minutes):%Y-%m-%dT%H:%M:%SZ}"  # noqa: E731
    write("rumor", "follows.csv", ["follower", "followed"], sorted((v, u) for u, v in graph.edges))
    write(
        "rumor",
        "posts.csv",
        ["user", "posted_at"],
        [(node, posted(at)) for node, at in outbreak.cases.rows()],
    )
    truth("rumor", outbreak)


def malware():
    """Workstations reach a few others and a server. Some infected hosts raise several alerts."""
    rng = np.random.default_rng(3)
    graph = nx.relabel_nodes(
        nx.connected_watts_strogatz_graph(150, 4, 0.1, seed=3), "ws-{:03d}".format
    )
    graph.add_edges_from(
        (f"srv-{at // 25}", host) for at, host in enumerate(list(graph)) if at % 3 == 0
    )
    outbreak = broadstreet.simulate(
        graph, size=60, mean_delay=25, delay_sd=10, reported=0.9, seed=3
    )
    start, alerts = datetime(2025, 9, 22, 8), []
    for host, minutes in outbreak.cases.rows():
        if minutes is None:
            alerts.append((host, None, "found by scan"))
            continue
        for later in (0, *rng.integers(5, 90, rng.integers(3)).tolist()):
            alerts.append(
                (host, f"{start + timedelta(minutes=minutes + later):%d/%m/%Y %H:%M:%S}", "beacon")
            )
    write("malware", "connections.csv", ["src_host", "dst_host"], sorted(graph.edges))
    write("malware", "alerts.csv", ["hostname", "timestamp", "alert"], alerts)
    truth("malware", outbreak)


if __name__ == "__main__":
    hospital()
    rumor()
    malware()
