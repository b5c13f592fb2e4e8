import networkx as nx
import numpy as np
import pytest

from broadstreet.data.graph import on_cycles
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.evidence import delays, records
from broadstreet.methods.bayes.evidence.timeline import Timeline
from broadstreet.methods.bayes.propagation import sweep
from broadstreet.methods.bayes.propagation.beliefs import read_beliefs
from broadstreet.methods.bayes.propagation.channels import AT_TIMES, Channels, Meetings
from broadstreet.methods.bayes.propagation.links import link_up
from broadstreet.methods.bayes.propagation.tables import (
    Ages,
    count_in_tables,
    summed_hazards,
    tables_for,
)
from broadstreet.methods.bayes.propagation.tally import tally
from broadstreet.options.settings import Settings
from broadstreet.support.vectors import product, single
from tests.helpers import CHAIN, as_graph, cut, random_case
from tests.reference import small_kernels as plain
from tests.reference.propagation import channel, enumerate_outbreak

STATES = 32
TIMELINE = Timeline(np.cumsum(np.random.default_rng(0).uniform(0.03, 0.1, STATES)), np.inf)
BANDS = np.array([0, 0.1, 0.4, 1.0, 9])
STRENGTHS = np.array([0, 0.6, 2.0])


def random_channels(links, hazards, rng):
    """Some closed, some steady and some open at times. Also each as its plain twin has it."""
    count, widths = len(links.other), TIMELINE.widths
    table, turn = rng.choice([0, 1, 2, AT_TIMES, AT_TIMES], count), rng.uniform(0, 2, count)
    at_times = (table == AT_TIMES)[:, None]
    met = at_times & (rng.random((count, STATES - 1)) < 0.4)
    doses = np.where(
        at_times, met * rng.uniform(0, 0.2, met.shape), STRENGTHS[table, None] * widths
    )
    lifts = np.where(met, rng.uniform(0.5, 2, met.shape), 1)
    meetings = Meetings(
        np.append(0, met.sum(axis=1).cumsum()),
        met.nonzero()[1].copy(),
        *map(single, (doses[met], lifts[met], np.triu(hazards, 1).T, hazards.diagonal())),
    )
    twins = {
        (links.own[edge], links.other[edge]): channel(hazards, doses[edge], lifts[edge], turn[edge])
        for edge in range(count)
    }
    tables = tables_for(hazards, widths, STRENGTHS)
    return Channels(table, single(turn), tables, meetings), twins, doses


@pytest.mark.parametrize("seed", range(12))
def test_propagation_on_a_tree_equals_enumeration(seed):
    rng, graph = np.random.default_rng(seed), nx.random_labeled_tree(4, seed=seed)
    links = link_up(cut(graph, dict.fromkeys(graph)).outbreak)
    hazards = Ages(TIMELINE, BANDS).hazards(rng.uniform(0.1, 2, 4))
    channels, twins, doses = random_channels(links, hazards, rng)
    fit = np.zeros((4, STATES))
    for row in fit:
        row[rng.choice([3, 4, 9, 15, 16, 22, 30, 31], 5, replace=False)] = rng.random(5)
    logs, rows = -rng.exponential(1, (2, STATES)), rng.integers(2, size=4)
    unprompted = rng.random((4, STATES)) / 50
    nodes = sweep.Nodes(
        fit, unprompted, single(np.exp(logs)), single(logs), rows, rng.random(4) < 0.5
    )
    messages = sweep.Messages.blank(links, STATES, np.full(6, 0.01))
    evidence = sweep.propagate(links, nodes, channels, messages, 0.0)
    beliefs = read_beliefs(links, nodes, messages)

    expected, states, infected, joint = enumerate_outbreak(
        fit * np.exp(logs)[rows], unprompted, twins
    )
    assert evidence == pytest.approx(expected, abs=1e-3)
    np.testing.assert_allclose(beliefs.states, states, atol=1e-4)
    by_edge = [infected[other, own].sum() for own, other in twins]
    np.testing.assert_allclose(beliefs.infectors, by_edge, atol=1e-4)

    sums = tally(
        links, channels, messages, beliefs.states, summed_hazards(hazards, TIMELINE.widths), 1
    )
    count_in_tables(channels.tables, hazards, TIMELINE.widths, STRENGTHS, sums)
    np.testing.assert_allclose(sums.infections, sum(infected.values()), atol=2e-3)
    assert sums.slot_infections.sum() == pytest.approx(sum(by_edge), abs=5e-3)
    exposure = 0
    for dose, ends in zip(doses, joint.values(), strict=True):
        later = np.triu(ends, 1)
        at_risk = np.triu(later[:, ::-1].cumsum(axis=1)[:, ::-1] - later / 2, 1)
        exposure += at_risk * np.append(dose, 0)
    np.testing.assert_allclose(np.triu(sums.exposure, 1), exposure, atol=2e-3)
    assert sums.slot_hazard.sum() == pytest.approx((sums.exposure * hazards).sum(), rel=1e-4)
    by_strength = sums.edge_hazard * np.where(channels.table > 0, STRENGTHS[channels.table], 1)
    assert by_strength.sum() == pytest.approx(sums.slot_hazard.sum(), rel=0.08)  # but for own cells


def test_a_hub_keeps_its_beliefs_beyond_the_range_of_a_float():
    leaves, rng = 400, np.random.default_rng(0)
    links = link_up(cut(nx.star_graph(leaves), dict.fromkeys(range(leaves + 1))).outbreak)
    hub, edges = int(np.diff(links.start).argmax()), 2 * leaves
    hazards = Ages(TIMELINE, BANDS).hazards(np.array([0.1, 3, 0.2, 0.1]))
    nothing = random_channels(links._replace(other=links.other[:0]), hazards, rng)[0]
    channels = nothing._replace(table=np.full(edges, 2), turn=np.ones(edges, np.float32))
    fit = np.tile(np.eye(STATES)[20], (leaves + 1, 1))
    fit[hub] = np.arange(STATES) < 20
    spares, infects = channel(hazards, 2 * TIMELINE.widths, np.ones(STATES), 1)
    each = np.log(infects[:20, 20] + 1e-4 * spares[:20, 20])
    logs = np.zeros((2, STATES), np.float32)
    logs[1, :20] = -leaves * (each - each.min()) + rng.normal(size=20)
    is_hub = np.arange(leaves + 1) == hub
    nodes = sweep.Nodes(fit, np.full(fit.shape, 1e-4), np.exp(logs), logs, is_hub * 1, is_hub)
    messages = sweep.Messages.blank(links, STATES, np.full(edges, 0.01))
    sweep.propagate(links, nodes, channels, messages, 0.0)
    expected = np.exp((total := logs[1, :20] + leaves * each) - total.max())
    found = read_beliefs(links, nodes, messages).states[hub, :20]
    np.testing.assert_allclose(found, expected / expected.sum(), atol=2e-3)


def test_chances_between_cells_equal_their_integrals():
    hazards = Ages(TIMELINE, np.array([0.0, 9])).hazards(np.array([0.8]))
    tables, edges = tables_for(hazards, TIMELINE.widths, np.ones(1)), TIMELINE.edges
    for early, late in [(0, 0), (0, 1), (3, 20), (30, 30)]:
        found = tables.within[0, early] if early == late else tables.infects[0, early, late]
        expected = plain.infection_chance(
            lambda age: np.exp(-0.8 * age), edges[early : early + 2], edges[late : late + 2]
        )
        assert found == pytest.approx(expected, abs=1e-3)


def test_sharing_out_by_age_is_the_transpose_of_summing_by_cell():
    ages, amounts = Ages(TIMELINE, BANDS), np.random.default_rng(0).random((STATES, STATES))
    expected = [(ages.hazards(one_band) * amounts).sum() for one_band in np.eye(4)]
    np.testing.assert_allclose(ages.by_band(amounts), expected)


@pytest.mark.parametrize(("error", "incubation"), [(0.0, None), (0.2, None), (0.0, 2.0)])
def test_the_density_of_a_date_equals_its_distribution(error, incubation):
    outbreak = cut(CHAIN, {"a": 0, "b": 1, "c": 1, "d": 3, "e": 4}).outbreak
    data = Data.of(outbreak, Settings(incubation=incubation))
    found = records._date_density(data, data.timeline, np.arange(5), error)
    for node, stamp in enumerate(data.stamps.values):
        expected = plain.date_density(stamp, data.timeline.edges, 0.25, error, data.incubation)
        np.testing.assert_allclose(found[node], expected, atol=1e-4)


@pytest.mark.parametrize("free_rate", [False, True])
def test_the_fitted_hazard_is_the_weighted_mean_of_the_laws(free_rate):
    laws = delays.flowing_laws(None, None)
    draws = np.random.default_rng(0).gamma(3, 0.05, 200)
    infections = np.histogram(draws, laws.ages)[0].astype(float)
    exposure = np.clip(draws[:, None] - laws.ages[:-1], 0, np.diff(laws.ages)).sum(axis=0)
    exposure *= 1 + 6 * free_rate
    (found, fit), used = laws.fitted(infections, exposure, free_rate=free_rate), infections > 0
    expected = plain.weighted_hazard(laws, infections, exposure, free_rate)
    np.testing.assert_allclose(found[used], expected[used], rtol=0.01)
    again, _ = laws.best(fit).fitted(infections, exposure, free_rate=free_rate)
    np.testing.assert_allclose(again[used], expected[used], rtol=0.02)


@pytest.mark.parametrize("seed", range(10))
def test_what_is_left_of_peeling_is_the_two_core(seed):
    outbreak = cut(*random_case(seed, directed=False)).outbreak
    expected = nx.k_core(as_graph(outbreak)[0].to_undirected(), 2)
    assert set(np.flatnonzero(on_cycles(outbreak.contacts))) == set(expected)


@pytest.mark.parametrize("shape", [(1, 1, 16), (5, 33, 48), (70, 100, 16)])
def test_products_in_blocks_equal_numpys(shape):
    rng = np.random.default_rng(0)
    left, right = rng.normal(size=shape[:2]), rng.normal(size=shape[1:])
    np.testing.assert_allclose(product(left, right), left @ right, atol=1e-4)
    with pytest.raises(ValueError, match="in blocks"):
        product(left, right[:, 1:])
