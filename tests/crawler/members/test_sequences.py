"""Any sequence of rules and decisions ends with the members that the last rule gives.

Set RULE_SEQUENCES to try more of them.
"""

import os
import random

import pytest

from crawler.members.standing import Decision
from tests.crawler.crawling import NO_LIMIT, assert_sound
from tests.crawler.members.worlds import SOURCES, WORDS, Scholars, study_of

SEQUENCES = int(os.environ.get("RULE_SEQUENCES", "2"))
SEEDS = ("n0", "n1", "n2")
STEPS = 5


def any_rule(rng):
    match = rng.sample(WORDS, rng.choice([0, 1, 1, 2]))
    exclude = rng.sample(WORDS, rng.choice([0, 0, 1]))
    return {
        "match": match,
        "exclude": [word for word in exclude if word not in match],  # a term in both is refused
        "min_member_followers": rng.choice([0, 0, 1, 2]),
    }


def goals_for(rule):
    goals = ["nodes", "nodes", "ties", "changes"]
    if rule["match"] and not rule["min_member_followers"]:
        goals += ["estimate", "estimate"]
    return goals


async def follow_a_sequence(source, number, folder, clock):
    rng = random.Random(f"{source} {number}")
    scholars = Scholars(40, number)
    decisions = {}

    async with study_of(scholars, source, folder, clock, SEEDS) as study:

        def true_members():
            return scholars.members(study.follows(), study.seen(), SEEDS, decisions, **rule)

        budget = 25
        for _ in range(STEPS):
            rule = any_rule(rng)
            profile = [] if source == "dataset" else rng.choice([[], ["bio"], ["name", "bio"]])
            goal = rng.choice(goals_for(rule))
            spent = (await study.crawl(budget=budget, goal=goal, profile=profile, **rule)).requests
            budget = spent + rng.choice([0, 3, 20])
            assert study.members() <= true_members()

            chosen = rng.sample(sorted(study.seen()), 2) + sorted(decisions)[:1]
            new = {name: rng.choice([*Decision, None]) for name in chosen}
            before = study.members()
            change = await study.decide(new)
            decisions = {name: word for name, word in (decisions | new).items() if word}
            assert change[:2] == (len(study.members() - before), len(before - study.members()))
            assert study.members() <= true_members()

        assert (await study.crawl(budget=NO_LIMIT, goal="nodes")).stop_reason == "frontier_empty"
        assert study.members() == true_members()
        everyone = set(scholars.graph)
        assert study.members() == scholars.members(scholars.graph.edges, everyone, SEEDS, decisions, **rule)
    assert_sound(study.database)


async def test_a_sequence_of_rules_and_decisions_on_a_dataset(tmp_path, clock):
    await follow_a_sequence("dataset", 0, tmp_path, clock)


@pytest.mark.slow
@pytest.mark.parametrize("number", range(1, SEQUENCES + 1))
@pytest.mark.parametrize("source", SOURCES)
async def test_any_sequence_ends_with_the_members_of_the_last_rule(source, number, tmp_path, clock):
    await follow_a_sequence(source, number, tmp_path, clock)
