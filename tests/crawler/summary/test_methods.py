"""The methods paragraph is true. METHODS_SEQUENCES=500 tries more sequences of runs."""

import logging
import os
import random
import re
from datetime import UTC, datetime
from itertools import permutations, product

import networkx as nx
import pytest

from adapters import BadInput
from crawler import crawl, crawl_async
from crawler.presentation.summary.wording import percent
from tests.crawler.crawling import LIVE, query, social_graph
from tests.crawler.summary.witness import Witness
from tests.servers import Bluesky, Fediverse, State
from tests.servers.fediverse.people import DIRECTIONS

SEQUENCES = int(os.environ.get("METHODS_SEQUENCES", "24"))
QUICK_SEQUENCES = 2
DAY = 86_400
TERMS = ["quasar", "pulsar"]
RUNS = r"(?:In (runs? [\d, toand]+?), )?"
NUMBER = r"([\d,]*\d)"


class Case:
    """A crawl's summary and graph beside what the stand-in saw. Its checks are in CLAIMS."""

    def __init__(self, found, witness, given):
        self.summary = found.summary()
        self.witness = witness
        self.net = witness.net
        self.given = given
        resolved = query(found.database, "SELECT seed FROM seeds WHERE state = 'resolved'")
        self.seeds = {node for node in given if (self.net.handle(node),) in resolved}
        node_of = {self.net.uri(node): node for node in self.net.people}
        self.graph = nx.relabel_nodes(found.to_networkx(), node_of)
        self.members = {node for node, member in self.graph.nodes("member", True) if member}

    def runs(self, words):
        """The numbers in words such as "runs 1 and 3 to 5". No words mean all runs."""
        if not words:
            return set(self.witness.settings)
        ranges = re.findall(r"(\d+)(?: to (\d+))?", words)
        return {run for low, high in ranges for run in range(int(low), int(high or low) + 1)}

    def has_term(self, node, terms):
        return self.net.people[node].state.bio in terms


def number(text):
    return int(text.replace(",", ""))


def dates(case, first, last):
    days = [f"{datetime.fromtimestamp(entry.time, UTC):%F}" for entry in case.net.log]
    assert (first, last or first) == (min(days), max(days))


def seeds(case, count):
    assert number(count) == len(case.seeds & case.witness.profiles)


def unused_seeds(case, count):
    assert number(count) == len(case.given - case.seeds)


def only_seeds(case):
    assert case.members == case.seeds


def matching(case, whom, words):
    terms = re.findall(r'"(\w+)"', words)
    matches = {node for node in case.graph if case.has_term(node, terms)}
    assert case.members - case.seeds <= matches
    if whom == "found":
        assert matches <= case.members
    else:
        assert "undecided" in case.summary["methods"]


def undecided(case, count, accounts):
    others = set(case.graph) - case.members
    unseen = others - case.witness.profiles
    missed = {
        node for node in others if case.has_term(node, case.witness.settings[case.witness.run]["match"])
    }
    assert len(unseen | missed) <= number(count) <= len(others)
    assert number(accounts) == len(case.graph)


def earlier_terms(case, runs, words):
    for run in case.runs(runs):
        assert re.findall(r'"(\w+)"', words) == case.witness.settings[run]["match"]


def requests(case, runs, count):
    assert number(count) == len(case.witness.requests(case.runs(runs)))


def one_direction(case, runs, direction):
    assert {listing[1] for listing in case.witness.pages_by_list(case.runs(runs))} <= {direction}


def few_pages(case, runs, most):
    for run in case.runs(runs):
        if case.witness.settings[run]["goal"] != "changes":  # which reads a list again
            assert max(case.witness.pages_by_list({run}).values(), default=0) <= number(most)


def size(case, accounts, follows):
    served = case.witness.follows()
    shown = {node for follow in served for node in follow}
    assert number(follows) == len(served)
    assert number(accounts) == len(shown | case.seeds)


def among_members(case, members, follows):
    assert number(members) == len(case.members)
    assert number(follows) == sum({a, b} <= case.members for a, b in case.witness.follows())


def all_are_members(case):
    assert {node for follow in case.witness.follows() for node in follow} <= case.members


def pairs_known(case, shown):
    def share_settled(is_whole):
        pairs = list(permutations(case.members, 2))
        settled = sum(is_whole((a, "following")) or is_whole((b, "followers")) for a, b in pairs)
        return float(re.search(r"[\d.]+", percent(settled / len(pairs)))[0])

    assert (
        share_settled(case.witness.is_plainly_whole) <= float(shown) <= share_settled(case.witness.is_whole)
    )


def lists_whole(case, count):
    lists = list(product(case.members, DIRECTIONS))
    assert sum(map(case.witness.is_plainly_whole, lists)) <= number(count)
    assert number(count) <= sum(map(case.witness.is_whole, lists))


def lists_unread(case, count):
    asked = case.witness.pages_by_list(case.runs(None))
    assert number(count) <= sum(listing not in asked for listing in product(case.members, DIRECTIONS))


def read_again(case, count):
    pages = case.witness.pages_by_list(case.runs(None))
    assert number(count) <= sum(times > 1 for times in pages.values())


def never_asked(case, count):
    skipped = {host for settings in case.witness.settings.values() for host in settings["skip_hosts"]}
    assert number(count) <= len(skipped - {request.host for request in case.witness.served})


def excluded_at_times(case, runs, count, requests):
    """Some hosts of that number were excluded in those runs, got nothing then, and that much in others."""
    runs = case.runs(runs)
    skipped = set.intersection(*(set(case.witness.settings[run]["skip_hosts"]) for run in runs))
    assert skipped.isdisjoint(request.host for request in case.witness.requests(runs))
    got = [sum(request.host == host for request in case.witness.served) for host in skipped]
    assert number(requests or "0") in map(sum, permutations(got, number(count)))


def confined(case, runs, count):
    assert len({request.host for request in case.witness.requests(case.runs(runs))}) <= number(count)


CLAIMS = {
    r"(?:on|between) ([\d-]{10})(?: and ([\d-]{10}))? \(UTC\)": dates,
    rf"starting from {NUMBER} seed": seeds,
    rf"^We could not use {NUMBER} further seed": unused_seeds,
    r"^The members of the study were the seeds\.": only_seeds,
    r"^The members .* every account (found|that we could judge) whose .* held (.*)": matching,
    rf"^We left {NUMBER} of the {NUMBER} accounts? undecided": undecided,
    r"^In (runs? [\d, toand]+?), the members were (.*)": earlier_terms,
    rf"^{RUNS}(?:The crawl|it) made {NUMBER} request": requests,
    rf"^{RUNS}.* reading (\w+) lists only": one_direction,
    rf"^{RUNS}.* with at most {NUMBER} page": few_pages,
    rf"^The graph has {NUMBER} accounts? and {NUMBER} follow": size,
    rf"including {NUMBER} members? with {NUMBER} follow": among_members,
    "all its accounts are members": all_are_members,
    r"^For (?:over )?([\d.]+)% of the pairs": pairs_known,
    rf"{NUMBER} w\w+ read to the end": lists_whole,
    rf"{NUMBER} w\w+ not (?:read|needed)": lists_unread,
    rf"^We read {NUMBER} lists? more than once": read_again,
    rf"^We excluded {NUMBER} servers? from all requests": never_asked,
    rf"^{RUNS}[Ww]e excluded {NUMBER} (?:further )?servers?(?:\.|, which got {NUMBER} )": excluded_at_times,
    rf"^{RUNS}[Rr]equests were confined to {NUMBER}": confined,
}
ALWAYS_MADE = {dates, requests, size}


def check_claims(case):
    """Returns the checks that the paragraph called for."""
    made = set()
    for sentence in re.split(r"(?<=\.) (?=[A-Z])", case.summary["methods"]):
        for pattern, check in CLAIMS.items():
            match = re.search(pattern, sentence)
            if match:
                print(sentence)  # which pytest shows if the check fails
                check(case, *match.groups())
                made.add(check)
    assert made >= ALWAYS_MADE
    return made


def next_settings(rng, last, hosts):
    """Changes a few of the last run's settings. The first host, which has a seed, stays open."""
    choices = {
        "goal": ["nodes", "ties", "changes"],
        "strategy": ["bfs", "random"],
        "direction": ["both", "both", *DIRECTIONS],
        "max_pages": [None, 1],
        "match": [[], TERMS[:1], TERMS],
        "skip_hosts": [[], [*last["skip_hosts"], rng.choice(hosts[1:])]],
        "only_hosts": [[], hosts[:3]],
    }
    return last | {name: rng.choice(choices[name]) for name in rng.sample(sorted(choices), 3)}


async def run_a_sequence(database, clock, caplog, seed):
    rng = random.Random(seed)
    graph = social_graph(45, seed=seed, directed=True)
    states = {node: State(bio=rng.choice([*TERMS, "gardening"])) for node in graph}
    home = {node: int(node[1:]) % 4 for node in graph}
    source = LIVE | {"source": rng.choice(["mastodon", "activitypub"])}
    settings = {"goal": "nodes", "strategy": "bfs", "match": [], "skip_hosts": []}
    made = set()

    async with Fediverse(graph, 4, home=home, states=states, clock=clock) as net:
        witness = Witness(net)
        given = {f"n{node}" for node in range(rng.randint(1, 10))}
        for _ in range(rng.randint(2, 4)):
            settings = next_settings(rng, settings, net.hosts)
            witness.begin_run(settings)
            options = {name: value for name, value in settings.items() if value}
            options["lift"] = list(settings.keys() - options.keys())
            options["budget"] = net.requests + rng.choice([20, 30, 60])

            caplog.clear()
            found = await crawl_async(
                database, clock=clock, seeds=list(map(net.handle, sorted(given))), **source, **options
            )
            case = Case(found, witness, given)
            made |= check_claims(case)
            if settings["goal"] == "ties":
                check_the_last_count_of_ties(case, caplog)
            await clock.sleep(rng.choice([0, 9 * DAY]))
    return made


def check_the_last_count_of_ties(case, caplog):
    counts = re.findall(rf"{NUMBER} ties? among", caplog.text)
    if counts:
        assert number(counts[-1]) == case.summary["member_edges"]


@pytest.mark.parametrize(
    "seeds",
    [range(QUICK_SEQUENCES), pytest.param(range(QUICK_SEQUENCES, SEQUENCES), marks=pytest.mark.slow)],
    ids=["quick", "long"],
)
async def test_every_claim_holds_over_random_sequences_of_runs(tmp_path, clock, caplog, seeds):
    caplog.set_level(logging.INFO, "outprobe")
    made = set()
    for seed in seeds:
        print("Sequence", seed)
        made |= await run_a_sequence(tmp_path / f"{seed}.db", clock, caplog, seed)
    if len(seeds) > QUICK_SEQUENCES:
        assert made == set(CLAIMS.values())


async def test_a_server_that_was_excluded_later_is_told_with_its_requests(tmp_path, clock):
    async with Fediverse(social_graph(30, directed=True), 3, clock=clock) as net:
        options = {"clock": clock, "strategy": "bfs", **LIVE}
        await crawl_async(tmp_path / "a.db", **options, seeds=[net.handle("n0")], budget=30)
        found = await crawl_async(tmp_path / "a.db", **options, skip_hosts=[net.hosts[1]], budget=40)
        got = sum(entry.host == net.hosts[1] for entry in net.log)
    methods = found.summary()["methods"]
    assert f"In run 2, we excluded 1 server, which got {got} requests at other times." in methods
    assert "from all requests" not in methods


async def test_a_refused_command_and_an_idle_run_leave_the_count_and_the_dates_true(tmp_path, clock):
    async with Fediverse([("a", "b")], clock=clock) as net:
        options = {"clock": clock, "strategy": "bfs", "budget": 99, **LIVE}
        await crawl_async(tmp_path / "a.db", **options, seeds=[net.handle("a")])
        with pytest.raises(BadInput):
            await crawl_async(tmp_path / "a.db", **options, seeds=[f"nobody@{net.hosts[0]}"])
        await clock.sleep(9 * DAY)
        methods = (await crawl_async(tmp_path / "a.db", **options)).summary()["methods"]
    assert f"The crawl made {net.requests} requests" in methods
    assert f"on {datetime.fromtimestamp(net.log[-1].time, UTC):%F} (UTC)" in methods


async def test_a_census_reads_as_one_and_keeps_its_words_under_another_goal(tmp_path, clock):
    graph = social_graph(12, directed=True)
    async with Bluesky(graph, inactive=["n11"], clock=clock) as net:
        options = LIVE | {"source": f"bluesky:{net.url}", "clock": clock, "budget": 99}
        found = await crawl_async(tmp_path / "a.db", **options, seeds=map(net.handle, graph), goal="ties")
        methods = found.summary()["methods"]
        later = (await crawl_async(tmp_path / "a.db", **options, goal="changes")).summary()["methods"]

    assert "are members. For 100% of the pairs of members we know whether a link exists." in methods
    assert not re.search("not read|We hold|no existing", methods)
    assert "1 named a deactivated account" in methods
    assert re.findall(r"[^.]*members (?:of the study )?were[^.]*", later) == [
        " The members of the study were the seeds"
    ]


@pytest.mark.slow
@pytest.mark.parametrize("cause", ["a round is cut short", "a member is gone"])
async def test_the_log_s_last_count_of_ties_is_the_file_s(tmp_path, clock, caplog, cause):
    caplog.set_level(logging.INFO, "outprobe")
    graph = nx.complete_graph(16, nx.DiGraph)
    async with Fediverse(graph, clock=clock) as net:
        options = LIVE | {"source": "activitypub", "goal": "ties", "clock": clock, "batch": 4}
        await crawl_async(tmp_path / "a.db", **options, seeds=map(net.handle, graph), budget=50)
        if cause == "a member is gone":
            for node in range(12, 16):
                net.change(node, deleted=True)
        budget = 999 if cause == "a member is gone" else 70
        found = await crawl_async(tmp_path / "a.db", **options, budget=budget)
    assert re.findall(r"(\d+) ties among", caplog.text)[-1] == str(found.summary()["member_edges"])


def test_a_sample_has_its_size_and_design(tmp_path):
    options = {"source": nx.path_graph(9), "strategy": "maxout", "budget": 2}
    sample = {"sample": nx.path_graph(4), "explored": [1, 2]}
    methods = crawl(tmp_path / "a.db", **options, **sample).summary()["methods"]
    assert "The sample had 4 accounts and 3 ties (the lists of 2 were given as whole" in methods
    assert "How it was drawn was not recorded." in methods

    found = crawl(tmp_path / "b.db", **options, **sample, known_sample="node", sample_fraction=0.225)
    assert "all links of a random 22.5% of the accounts." in found.summary()["methods"]
    query(found.database, "UPDATE samples SET nodes = NULL, edges = NULL")  # as in a file of format 2
    assert "The sample linked 3 pairs among 4 accounts." in found.summary()["methods"]


async def test_under_strict_consent_the_log_and_status_count_what_exports_have(tmp_path, clock, caplog):
    caplog.set_level(logging.INFO, "outprobe")
    graph = nx.complete_graph(8, nx.DiGraph)
    async with Fediverse(graph, 1, clock=clock) as net:
        options = LIVE | {"source": "activitypub", "consent": "strict", "goal": "ties", "depth": 1}
        found = await crawl_async(tmp_path / "a.db", **options, seeds=[net.handle(0)], budget=12, clock=clock)

    exported = found.to_networkx(members_only=True)
    status = found.status()
    assert 1 < len(exported) < len(graph)
    assert (status["members"], status["ties"]) == (len(exported), exported.size())
    *_, last_total = re.findall(r"(\d+) ties among (\d+) members", caplog.text)
    assert last_total == (str(exported.size()), str(len(exported)))
