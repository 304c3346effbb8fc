import sys
from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adapters.dataset import TrueGraph
from adapters.files import from_networkx
from benchmarks.strategies import fit_prior
from benchmarks.strategies.examples import examples
from benchmarks.strategies.graphs import load, spoiled
from crawler.budget import Budget
from crawler.chooser import Chooser, picks
from crawler.graph import CLOSED, FOLLOWERS, FOLLOWING, WorkingGraph
from crawler.graph.working import view
from crawler.replay.simulation import Simulation, Start, true_counts
from crawler.strategies import arrays, chunks
from crawler.strategies.adaptive import MaxOutAdaptive, forecast, mutual, neighbourhood, shortlist, traits
from crawler.strategies.adaptive.learner import Learner
from crawler.strategies.adaptive.list_stats import ListStats
from crawler.strategies.adaptive.prior import WEIGHTS
from crawler.strategies.neural import load_prior
from crawler.strategies.registry import load_strategy
from tests.crawler.strategies.graphs import ask, clustered, observe, rng, working

UNSEEN = "social.100"  # the prior was not fitted to it
FIRST = Start(np.zeros(1, np.int32))


def crawl(network, start, budget, unit="requests", strategy="maxout-adaptive", counts=None, **chooser):
    chooser = Chooser(strategy=load_strategy(strategy), **chooser)
    return Simulation(network, start, chooser, Budget(budget, unit), counts=counts)


def live_like(strategy="maxout-adaptive", counts=None, seed=0, budget=300, **chooser):
    network, sampler = load(None, UNSEEN)
    chooser = {"page_size": 80, "random_seed": seed, **chooser}
    return crawl(network, sampler.draw("seeds:5", seed), budget, "requests", strategy, counts, **chooser)


@cache
def found(strategy="maxout-adaptive", counts="none", counts_batch=0):
    honest = true_counts(load(None, UNSEEN).network)
    reported = {"none": None, "true": honest, "spoiled": spoiled(honest, rng())}[counts]
    crawls = [live_like(strategy, reported, seed, counts_batch=counts_batch) for seed in range(2)]
    for each in crawls:
        each.run()
    return sum(each.new_nodes for each in crawls)


def rounds(simulation):
    """Yields each snapshot and batch, and leaves the reading to the test."""
    while simulation.budget.remaining and len((graph := simulation.graph.snapshot()).candidates):
        yield graph, simulation.chooser.choose(graph, simulation.budget)


def read(simulation, graph, batch):
    for pick in picks(batch, graph):
        simulation.read(pick)


def in_pages(size, **more):
    return replace(ask(size, page_size=80, **more), unit="requests", budget=1000, remaining=1000)


def test_it_beats_bfs_and_with_counts_the_best_simple_strategy():
    assert found() > 1.2 * found("bfs")
    assert found() > 0.9 * found("high-degree")  # which is at its best on this graph
    assert found(counts="true") > 1.05 * found("top-count", "true")


def test_counts_help_even_when_a_third_are_wrong_or_they_cost_requests():
    assert found(counts="true") > found(counts="spoiled") > found()
    assert found(counts="true") > found(counts="true", counts_batch=25) > found()


@pytest.mark.slow
def test_without_counts_no_crawl_overlooks_the_hubs():
    totals = {}
    for strategy in ("maxout-adaptive", "high-degree"):
        crawls = [live_like(strategy, seed=seed) for seed in range(10)]
        for each in crawls:
            each.run()
        totals[strategy] = np.array([each.new_nodes for each in crawls])
    assert totals["maxout-adaptive"].min() > 0.85 * totals["high-degree"].mean()
    assert totals["maxout-adaptive"].mean() > totals["high-degree"].mean()


def test_the_seed_alone_decides_the_crawl_and_memory_is_all_the_state():
    unbroken, restarted, other = (live_like(budget=80) for _ in range(3))
    other.chooser.random_seed = 1
    unbroken.run()
    other.run()
    for graph, batch in rounds(restarted):
        read(restarted, graph, batch)
        restarted.chooser.strategy = MaxOutAdaptive()
        restarted.chooser.memory = {name: values.copy() for name, values in batch.memory.items()}
        for values in restarted.chooser.memory.values():
            values.flags.writeable = False
    assert unbroken.probes == restarted.probes != other.probes


def test_a_profiler_that_keeps_frames_does_not_stop_the_graph_from_growing():
    counts = true_counts(load(None, UNSEEN).network)
    plain, watched = (live_like(counts=counts, budget=10) for _ in range(2))
    plain.run()
    frames, before = [], sys.getprofile()
    sys.setprofile(lambda frame, *_: frames.append(frame))
    try:
        watched.run()
    finally:
        sys.setprofile(before)
    assert watched.probes == plain.probes


def test_pages_of_nothing_but_new_nodes_predict_no_more_than_a_page_holds():
    network = TrueGraph(from_networkx(nx.balanced_tree(60, 2)))
    simulation = crawl(network, FIRST, 100, "requests", counts=true_counts(network), page_size=10)
    shares = []
    for graph, batch in rounds(simulation):
        read(simulation, graph, batch)
        shares += (batch.predicted / (10 * batch.pages)).tolist()
    assert max(shares) == 1


def test_predictions_are_near_the_actual_yield_and_the_parts_make_the_score():
    simulation, predicted = live_like(counts=true_counts(load(None, UNSEEN).network)), 0
    for graph, batch in rounds(simulation):
        read(simulation, graph, batch)
        predicted += batch.predicted.sum()
        parts = batch.parts
        factors = [
            parts[name] for name in ("unknown_entries", "new_share", "correction", "exploration", "overlap")
        ]
        assert parts["score"] == pytest.approx(np.prod(factors, axis=0) / parts["cost"], rel=0.01)
        assert (np.diff(parts["score"]) <= 0).all()
    assert predicted == pytest.approx(simulation.new_nodes, rel=0.1)


@pytest.mark.parametrize("unit", ["requests", "probes"])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("page_size", [None, 3])
def test_an_endless_budget_reads_the_whole_graph_in_few_rounds(unit, directed, page_size):
    true = clustered(150, directed=directed)
    network = TrueGraph(from_networkx(true))
    counts = spoiled(true_counts(network), rng())
    simulation = crawl(network, FIRST, 2**62, unit, counts=counts, page_size=page_size)
    simulation.run()
    graph = simulation.graph.snapshot()
    assert graph.explored.all()
    assert (graph.size, graph.pattern.nnz) == (150, 2 * true.to_undirected().number_of_edges())
    assert simulation.chooser.round < 50


def test_a_lone_long_list_is_read_in_growing_steps():
    simulation = crawl(TrueGraph(from_networkx(nx.star_graph(3000))), FIRST, 2**62, page_size=1)
    for graph, batch in rounds(simulation):
        read(simulation, graph, batch)
        view(simulation.graph.state[FOLLOWING])[1:] = CLOSED
    assert simulation.new_nodes == 3000
    assert simulation.chooser.round < 60


def test_a_claim_of_a_billion_with_endless_fresh_pages_gets_about_half_at_most():
    true = clustered(2000)
    true.add_edges_from((0, 2000 + fake) for fake in range(10_000))
    network = TrueGraph(from_networkx(true))
    counts = true_counts(network)
    counts[FOLLOWING, 0] = 10**9
    simulation = crawl(network, Start(np.arange(5, dtype=np.int32)), 200, counts=counts, page_size=20)
    simulation.run()
    assert 50 < simulation.graph.pages[FOLLOWING][0] <= 110


@pytest.mark.parametrize("page", [[], list(range(1, 81))], ids=["empty", "repeated"])
def test_a_list_whose_pages_stop_paying_is_left_whatever_it_claims(page):
    graph = working(clustered())
    graph.add_page(1, 0, FOLLOWING, page, 0)
    view(graph.counts[FOLLOWING])[:] = graph.snapshot().degree + 40
    graph.counts[FOLLOWING][0] = 2**31 - 1
    assert 0 not in MaxOutAdaptive().choose(graph.snapshot(), in_pages(20), rng()).nodes


def test_a_look_up_counts_against_a_pick():
    graph = WorkingGraph(directed=False)
    graph.add_nodes(40, 0)
    view(graph.counts[FOLLOWING])[:] = 50
    costs = (np.arange(40) % 2).astype(np.uint8)
    batch = MaxOutAdaptive().choose(graph.snapshot(setup_cost=costs), in_pages(25), rng())
    assert batch.parts["cost"].tolist() == pytest.approx([1] * 20 + [2] * 5)
    assert costs[batch.nodes].tolist() == [0] * 20 + [1] * 5


def test_it_learns_that_one_direction_is_always_hidden():
    network = TrueGraph(from_networkx(clustered(3000, directed=True)))
    simulation = crawl(network, Start(np.arange(5, dtype=np.int32)), 10**6, page_size=80, batch=10)
    shares = []
    for (graph, batch), _ in zip(rounds(simulation), range(25), strict=False):
        view(simulation.graph.state[FOLLOWERS])[batch.nodes[batch.directions == FOLLOWERS]] = CLOSED
        read(simulation, graph, batch)
        shares.append(np.mean(batch.directions == FOLLOWERS))
    assert shares[0] >= 0.2
    assert np.mean(shares[-10:]) < 0.1


def test_the_second_of_an_accounts_two_lists_is_not_held_against_its_direction():
    graph = WorkingGraph(directed=True)
    graph.add_nodes(3, 0)
    batch = MaxOutAdaptive().choose(graph.snapshot(), in_pages(6), rng())
    assert (len(batch.nodes), sorted(batch.memory["picks"][:, 1])) == (6, [0, 1, 2])


def test_pages_that_arrive_rounds_later_are_learned_from_once():
    simulation = live_like(batch=2)
    first_graph, first = next(rounds(simulation))
    free = first_graph.readable.copy()
    free[:, first.nodes] = False
    second = simulation.chooser.choose(simulation.graph.snapshot(free), simulation.budget)
    assert not second.memory["evidence"].any()
    read(simulation, first_graph, first)
    third, fourth = (next(rounds(simulation))[1] for _ in range(2))
    assert third.memory["evidence"].any()
    assert np.array_equal(third.memory["evidence"], fourth.memory["evidence"])


def test_the_memory_of_an_older_release_loses_only_the_facts_that_are_gone():
    old = {
        "weights": np.arange(9.0),
        "evidence": np.diag(np.arange(9.0)),
        "forecasts": np.arange(-1.0, 9)[None],
    }
    memory = Learner(old, hidden_units=3).memory()
    kept = [0, 1, 2, 3, 6, 7, 8]
    assert memory["weights"].tolist() == memory["evidence"].diagonal().tolist() == kept
    assert memory["forecasts"].tolist() == [[-1, *kept]]


def test_memory_stays_small_when_nothing_is_ever_answered():
    graph, chooser = WorkingGraph(directed=True), Chooser(strategy=MaxOutAdaptive(), batch=6000)
    graph.add_nodes(30_000, 0)
    free = graph.readable()
    for _ in range(6):
        batch = chooser.choose(graph.snapshot(free.copy()), Budget(10**9))
        free[batch.directions, batch.nodes] = False
    assert sum(values.nbytes for values in batch.memory.values()) < 250_000


def test_a_page_is_as_long_as_its_server_makes_it():
    graph = working(clustered())
    graph.add_page(1, 0, FOLLOWING, list(range(1, 13)), 12)
    graph.add_page(1, 1, FOLLOWING, list(range(2, 42)), 40)
    lists = graph.size + np.arange(3)
    assert ListStats(graph.snapshot(), 80).page_length(lists).tolist() == [12, 40, 26]


def test_the_mutual_share_is_that_of_the_accounts_read_whole():
    graph = nx.DiGraph([(0, other) for other in range(1, 301)] + [(other, 0) for other in range(121, 321)])
    assert mutual.mutual_share(observe(graph)) == 0.5
    assert mutual.mutual_share(observe(graph, explored=[0])) == pytest.approx((180 + 10) / (200 + 20))


def test_where_all_follow_back_few_accounts_have_both_lists_read():
    network = TrueGraph(from_networkx(nx.barabasi_albert_graph(3000, 4, seed=1).to_directed()))
    simulation = crawl(network, FIRST, 200, "requests", counts=true_counts(network), page_size=80, batch=40)
    simulation.run()
    assert np.count_nonzero((simulation.graph.snapshot().pages > 0).all(axis=0)) < 10


def test_sampled_clustering_averages_to_the_true_one():
    true = clustered(60)
    sampled = neighbourhood.clustering(observe(true), np.tile(np.arange(60), 400), rng())
    expected = [nx.clustering(true, node) for node in range(60)]
    assert sampled.reshape(400, 60).mean(axis=0) == pytest.approx(expected, abs=0.04)


def test_working_in_parts_changes_nothing(monkeypatch):
    graph, nodes = observe(clustered(), explored=range(20)), np.arange(300)

    def described():
        around = neighbourhood.Neighbourhoods(ListStats(graph, None), nodes)
        return list(around.features(nodes).values())

    whole = described()
    monkeypatch.setattr(chunks, "_LIMIT", 200)
    assert np.allclose(whole, described())
    monkeypatch.setattr(traits, "_NODES_AT_ONCE", 64)
    assert np.allclose(whole, described())
    monkeypatch.setattr(traits, "_LARGEST_TABLE", 0)
    assert np.allclose(whole, described())
    monkeypatch.setattr(forecast, "_LISTS_AT_ONCE", 64)
    assert sorted(MaxOutAdaptive().choose(graph, ask(1000), rng()).nodes) == list(range(20, 300))


def test_neighbour_sums_made_in_blocks_are_the_product_with_the_matrix(monkeypatch):
    graph = observe(clustered(), explored=range(20))
    values = rng().random(graph.size, np.float32)
    monkeypatch.setattr(chunks, "_LIMIT", 0)
    monkeypatch.setattr("crawler.graph.growing._BLOCK", 50)
    assert np.allclose(chunks.neighbour_sums(graph, values), graph.adjacency @ values)


def test_a_shortlist_made_in_parts_is_the_same(monkeypatch):
    graph = working(clustered(), explored=range(20))
    view(graph.counts[FOLLOWING])[:] = rng().integers(200, size=graph.size)
    stats = ListStats(graph.snapshot(), 80)
    appeal = rng().random(graph.size)
    monkeypatch.setattr(shortlist, "_FEWEST", 10)

    def drawn_up():
        return shortlist.shortlist(stats, 3, np.zeros(0, int), rng(), whole=False, appeal=appeal).tolist()

    whole = drawn_up()
    assert 10 < len(whole) <= 40
    monkeypatch.setattr(arrays, "_LISTS_A_PART", 7)
    assert drawn_up() == whole


@settings(max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    size=st.sampled_from([1, 2, 30, 1500]),
    directed=st.booleans(),
    unit=st.sampled_from(["requests", "probes"]),
    batch=st.sampled_from([None, 1, 7, 10**9]),
    page_size=st.sampled_from([None, 1, 80]),
    counts_batch=st.sampled_from([0, 25]),
)
def test_any_state_gives_distinct_readable_picks(seed, size, directed, unit, batch, page_size, counts_batch):
    draw, graph = rng(seed), WorkingGraph(directed=directed)
    graph.add_nodes(size, 0)
    for counts in graph.counts:
        view(counts)[:] = draw.choice([-1, 0, 3, 500, 2**31 - 1], size)
    chooser = Chooser(strategy=MaxOutAdaptive(), batch=batch, page_size=page_size, counts_batch=counts_batch)
    for number in range(3):
        free = graph.readable() & (draw.random(size) < 0.9)
        free[FOLLOWING, 0] = True
        costs = draw.integers(0, 5, size).astype(np.uint8)
        chosen = chooser.choose(graph.snapshot(free, costs), Budget(2**62, unit, number, number))
        lists = [pick[:2] for pick in picks(chosen, graph.snapshot())]
        assert 0 < len(lists) == len(set(lists)) <= (batch or size * 2)
        assert np.isfinite([chosen.predicted, *chosen.parts.values()]).all()
        for node in chosen.nodes[:20].tolist():
            page = draw.integers(size, size=draw.choice([0, 1, 200])).tolist()
            graph.add_page(number, node, draw.choice(graph.directions), page, len(page) // 2)


def test_the_fitting_script_matches_the_features_and_its_fit_beats_no_fit():
    untrained = fit_prior.untrained(rng())
    rows = np.concatenate(examples(None, 0, load_prior(WEIGHTS)))
    assert [layer.shape for layer in untrained.layers] == [
        layer.shape for layer in load_prior(WEIGHTS).layers
    ]

    def error(prior):
        outputs = prior.activations(rows[:, : fit_prior.INPUTS])[-1]
        return np.abs(fit_prior.output_slopes(outputs, rows[:, fit_prior.INPUTS :])).mean()

    assert error(fit_prior.fit(rows, 400, rng())) < 0.8 * error(untrained)


@pytest.mark.parametrize("unit", ["requests", "probes"])
def test_weights_steer_the_shortlist_and_put_predictions_in_their_own_unit(unit):
    graph = WorkingGraph(directed=False)
    graph.add_nodes(20_000, 0)
    view(graph.counts[FOLLOWING])[:] = 50
    question, weights = replace(in_pages(10), unit=unit), np.full((2, 20_000), 0.01)
    weights[:, 7000:7010] = 0.5
    plain = MaxOutAdaptive().choose(graph.snapshot(), question, rng())
    weighted = MaxOutAdaptive().choose(graph.snapshot(), question, rng(), weights)
    assert sorted(weighted.nodes) == list(range(7000, 7010))
    assert weighted.predicted.sum() == pytest.approx(0.5 * plain.predicted.sum())
