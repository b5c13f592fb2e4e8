"""Simulate the examples' outbreaks again: python examples/make.py

Every person, account, host and town in them is made up.
"""

from datetime import date, datetime, timedelta
from functools import partial
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl

import broadstreet

HERE = Path(__file__).parent
TOWNS = """Alder Ash Aspen Beech Birch Box Cedar Cherry Chestnut Cypress Elder Elm Fir Hawthorn
Hazel Holly Hornbeam Juniper Larch Laurel Lime Maple Medlar Mulberry Oak Olive Pear Pine Plane
Poplar Quince Rowan Spruce Sycamore Walnut Willow Yew"""


def write(name, file, columns, rows):
    pl.DataFrame(rows, schema=columns, orient="row").write_csv(HERE / name / file)


def truth(name, outbreak):
    outbreak.truth.drop("reported").write_csv(HERE / name / "truth.csv", float_precision=2)


def day_after(start, days):
    return None if days is None else start + timedelta(days=int(days))


def dated_truth(name, file, outbreak, clock):
    rows = outbreak.truth.select("node", "time", "infector").rows()
    write(
        name, file, ["node", "time", "infector"], [(node, clock(at), by) for node, at, by in rows]
    )


def wards():
    """Patients come, move between four wards and leave. All are screened twice a week."""
    rng, stays = np.random.default_rng(4), []
    names = ["Cardiology", "Geriatrics", "Stroke", "Surgery"]
    for number, came in enumerate(np.sort(rng.uniform(0, 70, 150)).tolist(), 101):
        for ward in rng.permutation(names)[: rng.choice([1, 1, 2])].tolist():
            left = came + rng.gamma(4, 2.2)
            stays.append((f"pt-{number}", ward, came, left))
            came = left
    outbreak = broadstreet.simulate(
        stays=pl.DataFrame(stays, schema=["id", "place", "start", "end"], orient="row"),
        size=20, sources=2, model="gamma", mean_delay=5, incubation=3, timed=0.6, infectees=2,
        reported=0.9, seed=5,
    )  # fmt: skip

    day = partial(day_after, date(2025, 1, 6))
    infected, patients = dict(outbreak.truth.select("node", "time").rows()), []
    for patient, onset in outbreak.cases.rows():
        own = [stay for stay in stays if stay[0] == patient]
        screened = [at for at in np.arange(0.4, 100, 3.5) if own[0][2] <= at <= own[-1][3]]
        negative = max((at for at in screened if at < infected[patient]), default=None)
        positive = min((at for at in screened if at > infected[patient]), default=None)
        patients.append((patient, day(onset), day(negative), day(positive)))
    rows = [(patient, ward, day(came), day(left)) for patient, ward, came, left in stays]
    write("hospital", "stays.csv", ["patient", "ward", "admitted", "discharged"], rows)
    write("hospital", "patients.csv", ["patient", "onset", "negative", "positive"], patients)
    dated_truth("hospital", "patients_truth.csv", outbreak, day)


def flows():
    """A working day's connections. One host in five has a sensor."""
    rng, start = np.random.default_rng(5), datetime(2025, 9, 22, 8)
    graph = nx.connected_watts_strogatz_graph(120, 4, 0.15, seed=5).to_directed()
    log = sorted(
        (round(at, 1), f"ws-{tail:03d}", f"ws-{head:03d}")
        for tail, head in graph.edges
        for at in rng.uniform(0, 600, rng.poisson(4)).tolist()
    )
    outbreak = broadstreet.simulate(
        pl.DataFrame(log, schema=["contact_time", "from", "to"], orient="row"),
        directed=True, size=50, model="gamma", mean_delay=60, infectees=4, watched=0.2, timed=1,
        seed=2,
    )  # fmt: skip

    def clock(minutes):
        return minutes and f"{start + timedelta(minutes=minutes):%Y-%m-%d %H:%M:%S}"

    rows = [(clock(at or 0.1), tail, head) for at, tail, head in log]
    write("malware", "flows.csv", ["seen_at", "src_host", "dst_host"], rows)
    sensors = outbreak.cases.select("node", "infected", "time").rows()
    rows = [(host, "yes" if infected else "no", clock(at)) for host, infected, at in sensors]
    write("malware", "sensors.csv", ["host", "infected", "first_seen"], rows)
    dated_truth("malware", "sensors_truth.csv", outbreak, clock)


def travel():
    """More people travel between towns that are large and near."""
    rng, towns = np.random.default_rng(6), TOWNS.split()
    spots, sizes = rng.uniform(0, 10, (len(towns), 2)), rng.lognormal(0, 0.8, len(towns))
    routes = []
    for one, other in combinations(range(len(towns)), 2):
        apart = np.linalg.norm(spots[one] - spots[other]) + 0.5
        if (passengers := round(4_000 * sizes[one] * sizes[other] / apart**3)) >= 60:
            routes.append((towns[one], towns[other], passengers))
    outbreak = broadstreet.simulate(
        routes, size=20, model="exponential", mean_delay=60, timed=0.6, source_time="hidden",
        seed=7,
    )  # fmt: skip

    day = partial(day_after, date(2025, 4, 7))
    write("travel", "routes.csv", ["from", "to", "passengers"], routes)
    rows = [(town, day(at)) for town, at in outbreak.cases.rows()]
    write("travel", "towns.csv", ["town", "first_case"], rows)
    dated_truth("travel", "truth.csv", outbreak, day)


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
    wards()
    flows()
    travel()
    hospital()
    rumor()
    malware()
