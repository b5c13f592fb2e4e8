import math

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import broadstreet
from broadstreet.options.scenario import Scenario
from broadstreet.simulation.observe import observe
from broadstreet.simulation.simulator import Simulator
from broadstreet.simulation.spread import Starts, spread
from tests.helpers import edges_of, simulated
from tests.reference import spread as plain

STAR = broadstreet.read_network(nx.star_graph(4_000))
KITE = nx.krackhardt_kite_graph()


def from_node_0(network, scenario, rng):
    starts = Starts(np.array([0]), np.zeros(1))
    return spread(network, scenario, starts, np.full(scenario.size, np.inf), rng)


def delays_from_the_hub(**options):
    return from_node_0(STAR, Scenario(size=4_001, **options), np.random.default_rng(0)).times[1:]


@pytest.mark.parametrize(
    ("options", "law"),
    [
        (
            {"model": "gaussian", "mean_delay": 1, "delay_sd": 100},
            stats.truncnorm(-0.01, np.inf, 1, 100),
        ),
        ({"model": "gaussian"}, stats.truncnorm(-1, np.inf, 100, 100)),
        ({"model": "exponential", "mean_delay": 3}, stats.expon(0, 3)),
        ({"model": "gamma", "mean_delay": 5, "delay_sd": 2.5}, stats.gamma(4, 0, 1.25)),
        (
            {"model": "lognormal", "mean_delay": 2, "delay_sd": 2},
            stats.lognorm(math.log(2) ** 0.5, 0, 2**0.5),
        ),
        (
            {"model": "exponential", "mean_delay": 3, "superspreaders": 1, "boost": 6},
            stats.expon(0, 0.5),
        ),
    ],
)
def test_delays_follow_their_closed_form(options, law):
    assert stats.kstest(delays_from_the_hub(**options), law.cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("options", "share"),
    [({"model": "ic"}, 0.5), ({"model": "lt"}, 1), ({"transmission": 0.3}, 0.3)],
)
def test_the_share_of_contacts_infected(options, share):
    assert len(delays_from_the_hub(**options)) / 4_000 == pytest.approx(share, abs=0.025)


def test_spikem_follows_its_hazard():
    slots = np.arange(1, 31)
    hazard = 0.4 * slots**-1.5 * (1 - 0.45 * (np.sin(2 * np.pi * (slots + 2) / 5) + 1))
    delays = delays_from_the_hub(
        model="spikem", beta=0.4, activity_amplitude=0.9, activity_phase=2, activity_period=5
    )
    np.testing.assert_allclose(
        [(delays <= slot).sum() / 4_000 for slot in slots], 1 - np.cumprod(1 - hazard), atol=0.02
    )


@pytest.mark.parametrize(
    ("options", "twin"),
    [
        ({"model": "ic"}, lambda rng: plain.independent_cascade(KITE, 0, rng)),
        ({"model": "lt"}, lambda rng: plain.linear_threshold(KITE, 0, rng)),
        ({"model": "spikem"}, lambda rng: plain.spikem(KITE, 0, rng, slots=6)),
        (
            {"model": "exponential", "mean_delay": 3, "transmission": 0.7},
            lambda rng: plain.first_passage(
                KITE, 0, lambda: rng.exponential(3) if rng.random() < 0.7 else math.inf
            ),
        ),
    ],
)
def test_each_model_infects_each_node_as_often_and_as_soon_as_its_plain_twin(options, twin):
    network, rng, runs = broadstreet.read_network(KITE), np.random.default_rng(1), 2_500
    fast, slow = np.full((2, runs, len(KITE)), np.inf)
    for run in range(runs):
        epidemic = from_node_0(network, Scenario(size=len(KITE), **options), rng)
        fast[run, epidemic.nodes] = epidemic.times
        times = twin(rng)
        slow[run, list(times)] = list(times.values())
    for deadline in (1, 3, 6):
        np.testing.assert_allclose(
            (fast <= deadline).mean(axis=0), (slow <= deadline).mean(axis=0), atol=0.05
        )


@pytest.mark.parametrize(
    ("rule", "chance"), [("uniform", 0.1), ("degree", 0.5), ("degree-bins", 0.5)]
)
def test_how_often_each_rule_starts_at_the_hub(rule, chance):
    simulator = Simulator(
        broadstreet.read_network(nx.star_graph(9)), Scenario(size=2, source_rule=rule)
    )
    rng = np.random.default_rng(0)
    assert np.mean([simulator.draw(rng)[0].nodes[0] == 0 for _ in range(2_000)]) == pytest.approx(
        chance, abs=0.035
    )


def test_a_time_biased_stamp_is_drawn_in_proportion_to_its_time():
    rng, scenario = np.random.default_rng(0), Scenario(timed=0.25, time_biased=True)
    shown = np.mean(
        [
            ~np.isnan(observe(np.array([10.0, 11, 13, 16]), scenario, rng).stamps)
            for _ in range(4_000)
        ],
        axis=0,
    )
    np.testing.assert_allclose(shown, [0, 0.1, 0.3, 0.6], atol=0.025)


def test_what_is_seen():
    rng, times = np.random.default_rng(0), np.arange(5_000.0)
    rows, stamps = observe(
        times, Scenario(reported=0.8, timed=0.5, source_time="hidden", lag=6, noise=2), rng
    )
    assert (len(rows), np.isfinite(stamps).sum(), np.isnan(stamps[0])) == (4_000, 2_000, True)
    assert (np.nanmean(stamps - rows), np.nanstd(stamps - rows)) == pytest.approx((6, 2), abs=0.15)
    assert observe(times, Scenario(timed=0, source_time="shown"), rng).stamps[0] == 0
    assert observe(times[:8], Scenario(timed=1, round_to=3), rng).stamps.tolist() == [
        0,
        0,
        0,
        3,
        3,
        3,
        6,
        6,
    ]


def test_a_seed_fixes_the_outbreak_whatever_the_order_of_rows():
    graph, outbreak = simulated(5)
    again = broadstreet.simulate(list(graph.edges)[::-1], size=60, seed=5)
    assert again.truth.equals(outbreak.truth)
    assert not simulated(6)[1].truth.equals(outbreak.truth)
    assert all(graph.has_edge(*edge) for edge in outbreak.truth["infector", "node"][1:].rows())


def test_the_files_are_what_locate_reads(tmp_path):
    graph = nx.gnm_random_graph(80, 300, seed=0, directed=True)
    outbreak = broadstreet.simulate(graph, size=30)
    outbreak.write(tmp_path)
    assert edges_of(broadstreet.read_network(tmp_path / "network.csv")) == edges_of(
        outbreak.network
    )
    from_files = broadstreet.locate(tmp_path / "network.csv", tmp_path / "cases.csv", "cr")
    assert from_files.ranking["score"].equals(
        broadstreet.locate(graph, outbreak.cases, "cr").ranking["score"]
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 200}, "largest connected part has 100"),
        ({"size": 90, "model": "ic"}, "No outbreak reached 90 cases"),
        ({"size": 5, "source": "nobody"}, "no node 'nobody'"),
        ({"model": "ic", "mean_delay": 3}, "does not use --mean-delay"),
        ({"timed": 50}, "from 0 to 1"),
        ({"size": 5, "seed": -1}, "--seed"),
        ({"sise": 5}, "no option 'sise'"),
    ],
)
def test_what_cannot_be_simulated_is_refused(options, message):
    with pytest.raises(broadstreet.InputError, match=message):
        broadstreet.simulate(nx.path_graph(100), **options)
