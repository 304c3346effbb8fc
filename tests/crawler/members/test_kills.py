"""A change of rule, with the process killed again and again while it judges the accounts anew."""

import asyncio
import random

import pytest

from crawler.members.standing import Decision
from tests.crawler.crawling import LIVE_FLAGS, NO_LIMIT, assert_sound, reported, value
from tests.crawler.members.worlds import Scholars, Study
from tests.crawler.orchestrator.test_crashes import HOSTS, kill_at_a_random_moment
from tests.servers import Bluesky, Fediverse

KILLS = 2
SEEDS = ("n0", "n1", "n2", "n3", "n4", "n5")
RULE = {"match": ["optics", "music"], "exclude": ["bot"], "min_member_followers": 1}
RULE_FLAGS = ["--match", "optics", "--match", "music", "--exclude", "bot", "--min-member-followers", 1]


@pytest.mark.slow
@pytest.mark.parametrize("source", ["mastodon", "activitypub", "bluesky"])
def test_kills_change_neither_the_new_members_nor_a_decision(tmp_path, source):
    database = tmp_path / "a.db"
    scholars = Scholars(90)
    graph = scholars.graph
    if source == "bluesky":
        server = Bluesky(graph, states=scholars.states)
    else:
        server = Fediverse(graph, hosts=HOSTS, states=scholars.states, limits=False)

    with server:
        key_of = server.did if source == "bluesky" else server.uri
        study = Study(database, {}, {node: key_of(node) for node in graph})
        flags = [*LIVE_FLAGS, "--source", f"bluesky:{server.url}" if source == "bluesky" else source]
        flags += [word for seed in SEEDS for word in ("--seed", server.handle(seed))]
        reported("crawl", database, *flags, "--match", "physics", "--budget", 60, "--rate", "1000/s")
        decisions = {"n1": Decision.EXCLUDE, min(study.seen() - set(SEEDS)): Decision.INCLUDE}
        asyncio.run(study.decide(decisions))
        members = scholars.members(graph.edges, set(graph), SEEDS, decisions, **RULE)

        rng = random.Random(source)
        for _ in range(KILLS):
            arguments = ["crawl", database, *flags, *RULE_FLAGS, "--budget", 400, "--rate", "4/s"]
            kill_at_a_random_moment(database, arguments, server, rng)
            assert_sound(database)
            assert server.requests <= value(database, "SELECT requests + reserved FROM crawl") <= 400
            if value(database, "SELECT max(number) FROM rules") == 2:
                assert study.members() <= members

        reported("crawl", database, *flags, *RULE_FLAGS, "--budget", NO_LIMIT, "--rate", "1000/s")
    assert value(database, "SELECT written_off FROM crawl") > 0
    assert study.members() == members
