"""Each heuristic rule must earn its place: with it switched off, the same seeded work gives less."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from adapters.dataset import TrueGraph
from adapters.files import from_networkx
from benchmarks.community import ties
from benchmarks.community.finding import share_seen
from benchmarks.community.groups import drawn
from benchmarks.strategies.ablations import switched_off
from benchmarks.strategies.crawls import ADAPTIVE, CrawlCase, run
from crawler.budget import Budget
from crawler.chooser import Chooser, picks
from crawler.graph import CLOSED, COMPLETE, FOLLOWERS, FOLLOWING, UNKNOWN
from crawler.graph.working import view
from crawler.replay.simulation import Simulation, Start
from crawler.strategies.adaptive import MaxOutAdaptive, allotment, shortlist
from crawler.strategies.members import MemberWeighted, shares
from crawler.strategies.members.regression import Regression
from tests.crawler.strategies.graphs import ask, rng, simulation, working
from tests.crawler.strategies.test_adaptive import FIRST
from tests.crawler.strategies.test_hosts import accounts, on_hosts

PAGE = 80
TEAMS = "teams.101"
SOCIAL = "social.112"
"""Small synthetic graphs that no prior was fitted to."""


def gain(rule, measure):
    """What `measure` gives with the rule, as a multiple of what it gives without."""
    with switched_off(rule):
        without = measure()
    return measure() / without


def new_nodes(protocol, graph, counts, rounds, direction=None):
    """The total of three crawls of a synthetic graph."""
    cases = [CrawlCase(protocol, graph, trial, ADAPTIVE, counts, direction, rounds) for trial in range(3)]
    curves = np.array([run(None, case) for case in cases])
    return (curves[:, -1] - curves[:, 0]).sum()


def scripted(counts, new_on_page, *, batch, budget, known=(), counted=True):
    """Crawls lists that claim `counts`, and whose pages have `new_on_page(node, page)` new nodes.

    The rest of each page is accounts that everybody knows, and the first lists start with `known` of those.
    Returns each round's predicted and actual yield.
    """
    graph = accounts(len(counts), counts if counted else UNKNOWN)
    graph.add_nodes(PAGE, 0)
    well_known = list(range(len(counts), graph.size))
    for node, number in enumerate(known):
        graph.add_edges(np.full(number, node), np.array(well_known[:number]))
    chooser = Chooser(strategy=MaxOutAdaptive(), page_size=PAGE, batch=batch)

    def read_page(node):
        page = graph.pages[FOLLOWING][node]
        length = min(PAGE, counts[node] - page * PAGE)
        new = new_on_page(node, page)
        graph.add_nodes(new, chooser.round)
        entries = [*range(graph.size - new, graph.size), *well_known[: length - new]]
        graph.add_page(chooser.round, node, FOLLOWING, entries, new)
        if (page + 1) * PAGE >= counts[node]:
            graph.state[FOLLOWING][node] = COMPLETE
        return new

    rounds = []
    while len(graph.snapshot().log.node) < budget:
        view(graph.state[FOLLOWING])[len(counts) :] = CLOSED
        seen = graph.snapshot()
        chosen = chooser.choose(seen, Budget(budget, requests=len(seen.log.node)))
        found = 0
        for node, _, last_page in picks(chosen, seen):
            while graph.can_read(node, FOLLOWING) and graph.pages[FOLLOWING][node] < last_page:
                found += read_page(node)
        rounds.append((chosen.predicted.sum(), found))
    return np.array(rounds)


SCRIPTS = {
    # One hub, among short lists.
    "several pages a round": ([8000] + [5] * 99, lambda node, page: 5 if node else 80, 20, 60),
    # Long lists that all run dry after two pages.
    "marking down later pages": ([800] * 20, lambda node, page: 60 if page < 2 else 0, 20, 40),
    # A long list runs dry just as the rounds could hold much of it.
    "earning pages": ([8000] + [5] * 400, lambda node, page: 5 if node else 80 * (page < 2), 40, 80),
    # Some lists begin well and then repeat themselves.
    "holding a list to its last page": (
        [8000] * 5 + [10] * 200,
        lambda node, page: 10 if node >= 5 else 80 * (page < 4),
        5,
        80,
    ),
}


@pytest.mark.parametrize("rule", SCRIPTS)
def test_a_rule_for_pages_finds_more_nodes(rule):
    counts, new_on_page, batch, budget = SCRIPTS[rule]
    assert gain(rule, lambda: scripted(counts, new_on_page, batch=batch, budget=budget)[:, 1].sum()) > 1.1


@pytest.mark.parametrize(
    ("rule", "crawls", "least"),
    [
        ("neighbours", ("sample", TEAMS, "none", 2), 1.03),
        ("siblings", ("sample", TEAMS, "none", 2), 1.03),
        ("doubt of counts", ("seeds", TEAMS, "spoiled", 10), 1.05),
        ("small rounds", ("seeds", SOCIAL, "none", None), 1.05),
    ],
)
def test_a_rule_finds_more_nodes(rule, crawls, least):
    assert gain(rule, lambda: new_nodes(*crawls)) > least


@pytest.mark.slow
def test_features_of_the_other_list_find_more_nodes_on_a_directed_graph():
    assert (
        gain("the other list", lambda: new_nodes("seeds", "growth.101", "free", 10, direction="both")) > 1.01
    )


def test_a_list_without_end_leaves_half_of_the_budget_to_real_accounts():
    def real_nodes():
        real = []

        def new_on_page(node, page):
            real.append(40 * (node > 0))
            return real[-1] or PAGE

        scripted([10**9] + [40] * 200, new_on_page, batch=10, budget=200)
        return sum(real)

    assert gain("half of the pages at most", real_nodes) > 1.1


@pytest.mark.parametrize(
    ("rule", "budget"),
    [("larger rounds on a large graph", 400), ("larger rounds with an ample budget", 10**9)],
)
def test_a_rule_saves_rounds(rule, budget):
    graph = accounts(1000)
    edges = 300_000 if budget == 400 else 1000
    graph.add_edges(*rng().integers(1000, size=(2, edges), dtype=np.int32))
    question = replace(ask(1), batch=None, unit="requests", budget=budget, remaining=budget)
    assert gain(rule, lambda: allotment.round_size(graph.snapshot(), question)) >= 2


@pytest.mark.parametrize(
    ("rule", "graph", "rounds", "least"),
    [("learned share of new nodes", "teams.102", 1, 1.05), ("clustering", TEAMS, 2, 1.02)],
)
def test_a_part_of_the_prior_finds_more_nodes_around_a_sample(rule, graph, rounds, least):
    with switched_off("the random draw"):  # in so few crawls, its luck would outweigh the rule
        assert gain(rule, lambda: new_nodes("sample", graph, "none", rounds)) > least


def test_the_random_draw_finds_good_lists_that_look_a_little_worse_than_the_rest():
    def found():
        known = [50] * 100 + [51] * 100
        rounds = scripted(
            [80] * 200,
            lambda node, page: 28 if node < 100 else 7,
            batch=2,
            budget=40,
            known=known,
            counted=False,
        )
        return rounds[:, 1].sum()

    assert gain("the random draw", found) > 1.1


@pytest.mark.parametrize(
    ("rule", "crawls", "least"),
    [
        ("shortlist by chance", ("regret", TEAMS, "none", 20), 1.04),
        ("shortlist by degree", ("sample", SOCIAL, "none", 10), 1.04),
        ("shortlist by recent contact", ("sample", TEAMS, "none", 10), 1.02),
        ("shortlist by last rank", ("regret", TEAMS, "none", 20), 1.015),
        ("shortlist by count", ("seeds", TEAMS, "free", 10), 1.1),
    ],
)
def test_a_rule_of_the_shortlist_finds_more_nodes(rule, crawls, least, monkeypatch):
    monkeypatch.setattr(shortlist, "nominations", lambda size, whole: size)  # as if the graph were large
    assert gain(rule, lambda: new_nodes(*crawls)) > least


def test_the_bonus_for_long_lists_finds_hubs_that_are_better_than_they_look():
    def found():
        counts = [1000] * 5 + [80] * 100
        known = [30] * 5 + [1] * 100
        rounds = scripted(counts, lambda node, page: 80 if node < 5 else 30, batch=2, budget=20, known=known)
        return rounds[:, 1].sum()

    assert gain("the bonus for long lists", found) > 1.5


def test_the_discount_for_a_second_list_finds_more_nodes_where_all_follow_back():
    graph = nx.barabasi_albert_graph(3000, 4, seed=1).to_directed()

    def found():
        crawl = simulation(graph, FIRST, ADAPTIVE, 200, "requests", counts=True, page_size=PAGE, batch=40)
        crawl.run()
        return crawl.new_nodes

    assert gain("the discount for a second list", found) > 1.02


def test_the_list_that_is_read_second_does_not_spoil_the_forecast():
    def error():
        """Every account's two lists hold the same friends. Twenty are read, and then one more is forecast."""
        graph = accounts(20, directed=True)
        chooser = Chooser(strategy=MaxOutAdaptive(), page_size=PAGE, batch=40)
        seen = graph.snapshot()
        graph.add_nodes(20 * PAGE, 1)
        for node, direction, _ in picks(chooser.choose(seen, Budget(1000)), seen):
            is_first = graph.state[1 - direction][node] != COMPLETE
            friends = range(20 + node * PAGE, 20 + (node + 1) * PAGE)
            graph.add_page(1, node, direction, friends, PAGE if is_first else 0)
            graph.state[direction][node] = COMPLETE

        graph.add_nodes(1, 1)
        readable = np.zeros((2, graph.size), bool)
        for direction in (FOLLOWERS, FOLLOWING):
            graph.counts[direction][-1] = PAGE
            readable[direction, -1] = True
        parts = chooser.choose(graph.snapshot(readable), Budget(1000)).parts
        if_read_first = parts["unknown_entries"] * parts["new_share"] * parts["correction"]
        return np.abs(np.log(if_read_first / PAGE)).max()

    assert gain("learning from one list of an account", error) < 0.7


@pytest.mark.parametrize("rule", ["learning during the crawl", "learning more from counted lists"])
def test_a_few_counted_pages_are_enough_to_mend_the_predictions(rule):
    def error():
        predicted, actual = scripted([80] * 99, lambda node, page: 12, batch=3, budget=15)[1:].T
        return np.abs(np.log(predicted / actual)).mean()

    assert gain(rule, error) < 0.5


def members_seen(family, seed, group_seed):
    """The total of three crawls for a synthetic group."""
    group = drawn(family, seed, rng(group_seed))
    return sum(share_seen(group, ADAPTIVE, trial) for trial in range(3))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "group", "least"),
    [
        ("the prior of members", ("social", 112, 2), 1.1),
        ("the bonus for a member's long list", ("crowded", 3, 4), 1.05),
    ],
)
def test_a_rule_finds_more_members(rule, group, least):
    assert gain(rule, lambda: members_seen(*group)) > least


def test_learning_mends_the_forecast_where_members_shun_each_other():
    # Members are linked only to outsiders, which is the opposite of what the prior expects.
    graph = from_networkx(nx.bipartite.gnmk_random_graph(2000, 2000, 20_000, seed=1))
    member = np.array([int(label) < 2000 for label in graph.labels])
    start = Start(np.flatnonzero(member)[:5].astype(np.int32))

    def error():
        chooser = Chooser(strategy=MemberWeighted(), page_size=PAGE, batch=5)
        crawl = Simulation(TrueGraph(graph), start, chooser, Budget(100), member=member)
        crawl.run()

        seen = crawl.observe()
        batch = chooser.choose(seen, Budget(200, requests=100))
        true_share = np.where(seen.member[batch.nodes], 0, 1)
        return np.abs(batch.parts["member_share"] - true_share).mean()

    assert gain("learning where members are", error) < 0.7


def test_the_rough_score_finds_more_members_where_few_lists_can_be_rated(monkeypatch):
    monkeypatch.setattr(shares, "_MOST_RATED", 20)
    assert gain("the rough score of members", lambda: members_seen("social", 112, 2)) > 1.5


def share_learned(members, judged):
    """The share that the regression expects after picks that showed these numbers."""
    regression = Regression({}, np.array([0.5]))
    rows = np.tile([0.0, 1.0], (len(judged), 1))
    regression.note(np.zeros((len(judged), 3), int), rows)
    regression.fit(np.array(members, float), np.array(judged, float))
    return regression.share(rows)[0]


@pytest.mark.parametrize(
    ("rule", "members", "judged"),
    [
        ("recent pages count for more", [5] * 20 + [1] * 20, [10] * 40),  # a rich start, now over
        ("a page's entries are alike", [1] * 10 + [80] + [1] * 10, [10] * 10 + [80] + [10] * 10),  # one freak
    ],
)
def test_a_rule_brings_the_learned_share_nearer_to_the_usual_tenth(rule, members, judged):
    assert gain(rule, lambda: abs(share_learned(members, judged) - 0.1)) < 0.85


def test_ranking_look_ups_finds_more_members():
    towns = nx.planted_partition_graph(5, 60, 0.15, 0.01, seed=1)
    member = np.arange(300) >= 240
    undecided = np.arange(300) % 2 == 0
    graph = working(towns, explored=np.flatnonzero(~undecided)).snapshot()
    observed = replace(graph, member=member & ~undecided, undecided=undecided)

    def found():
        return 1 + member[MemberWeighted().choose(observed, ask(20), rng()).nodes].sum()

    assert gain("ranking look-ups", found) > 3


def test_likely_members_are_looked_up_before_more_bare_addresses_are_read():
    graph = working(nx.empty_graph(60))
    graph.add_edges(np.arange(30), np.arange(30, 60))
    view(graph.counts[FOLLOWING])[:] = 20
    undecided = np.arange(60) >= 30  # all are members, and only a look-up can show it
    observed = replace(on_hosts(graph, [0] * 60, extra_requests=1), member=~undecided, undecided=undecided)
    question = replace(ask(10, page_size=PAGE), unit="requests", budget=1000, remaining=1000)

    def found():
        return 1 + undecided[MemberWeighted().choose(observed, question, rng()).nodes].sum()

    assert gain("the discount for bare addresses", found) > 5


@pytest.mark.parametrize(
    ("rule", "outsiders", "budget"),
    [("fewer ties an entry on long lists", (380, 20), 60), ("ranking a last page apart", (65, 40), 120)],
)
def test_a_rule_finds_more_ties_for_a_short_budget(rule, outsiders, budget):
    members = [f"m{number}" for number in range(120)]
    follows = []
    for number, member in enumerate(members):  # each follows twenty members, and many outsiders or few
        follows += [(member, members[number - step]) for step in range(1, 21)]
        follows += [(member, f"x{other}") for other in range(outsiders[number % 2])]

    graph = nx.DiGraph()
    graph.add_nodes_from(rng().permutation(np.unique(follows)).tolist())  # so that lists have no order
    graph.add_edges_from(follows)

    def found():
        return len(ties.crawl(graph, members, "dataset", budget=budget, direction="following")[0])

    assert gain(rule, found) > 1.1


def test_counts_before_lists_find_more_ties_for_a_short_budget():
    members = [f"m{number}" for number in range(100)]
    graph = nx.DiGraph()
    graph.add_nodes_from(rng().permutation([*members, *(f"x{other}" for other in range(1000))]).tolist())
    for number, member in enumerate(members):  # each follows twenty members, and every other one a crowd
        graph.add_edges_from((member, members[number - step]) for step in range(1, 21))
        graph.add_edges_from((member, f"x{other}") for other in range(1000 * (number % 2)))
    options = {"counts_batch": 25, "budget": 50, "direction": "following"}

    def found():
        return len(ties.crawl(graph, members, "dataset, no counts", **options)[0])

    assert gain("counts before lists", found) > 1.3
