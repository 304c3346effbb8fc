"""Changing the rule for members, and deciding on single accounts."""

import logging

import networkx as nx
import pytest

import crawler
from crawler.members.standing import Decision
from crawler.store import open_readonly
from crawler.store.header import read_header
from crawler.store.reasons import read_reasons
from tests.crawler.crawling import LIVE, NO_LIMIT, outprobe, query, reported, value
from tests.crawler.members.worlds import Scholars, Study, study_of, write_labels
from tests.crawler.store.dumps import restored
from tests.servers import Bluesky, Fediverse, Host, State


def holding(scholars, *words):
    return {node for node, own in scholars.words.items() if own & set(words)} | {"n0"}


def star(size, bios):
    """Everyone follows n0. Each of `bios` is the words of one account, from n1 on."""
    scholars = Scholars(5)
    scholars.graph = nx.DiGraph((f"n{number}", "n0") for number in range(1, size + 1))
    scholars.words = {node: set() for node in scholars.graph} | {
        f"n{number}": set(bio.split()) for number, bio in enumerate(bios, 1)
    }
    scholars.states = {node: State(bio=" ".join(words)) for node, words in scholars.words.items()}
    return scholars


def calls(study, since):
    return [each.path.partition("?")[0].rpartition(".")[2] for each in study.server.log[since:]]


async def test_a_dataset_is_judged_again_at_once_and_the_change_is_told(tmp_path, clock, caplog):
    scholars = Scholars(60)
    async with study_of(scholars, "dataset", tmp_path, clock) as study:
        spent = (await study.crawl(match=["physics"], budget=NO_LIMIT)).requests
        before = study.members()
        assert (await study.crawl(match=["optics"], exclude=["bot"], budget=spent)).requests == spent
    after = holding(scholars, "optics") - holding(scholars, "bot") | {"n0"}
    assert study.members() == after
    assert f"adds {len(after - before)} members and drops {len(before - after)}," in caplog.text


async def test_a_change_is_put_down_to_the_rule_and_a_goal_that_changes_nobody_is_not_told(
    tmp_path, clock, caplog
):
    caplog.set_level(logging.INFO)
    async with study_of(Scholars(30), "dataset", tmp_path, clock) as study:
        await study.crawl(match=["physics"], budget=NO_LIMIT)
        await study.crawl(goal="ties")
        assert "The change of" not in caplog.text

        await study.crawl(goal="nodes", match=["optics"])
        assert "The change of rule adds" in caplog.text


async def test_new_terms_judge_a_sample_and_new_labels_judge_everyone(tmp_path, clock):
    scholars = Scholars(30)
    async with study_of(scholars, "dataset", tmp_path, clock) as study:
        await study.crawl(sample=scholars.graph, match=["physics"], budget=0)
        await study.crawl(match=["optics"])
        assert study.members() == holding(scholars, "optics")

        write_labels(study.settings["labels"], {"n7": {"optics"}})
        await study.crawl()
        assert study.members() == {"n0", "n7"}


async def test_a_change_that_needs_no_new_look_is_free_and_a_dropped_term_leaves_doubt(tmp_path, clock):
    scholars = star(4, ["physics", "optics", "physics optics", "music"])
    async with study_of(scholars, "bluesky", tmp_path, clock) as study:
        spent = (await study.crawl(match=["physics", "optics"], budget=99)).requests
        await study.crawl(match=["optics"], budget=spent)
        assert (study.members(), reported("status", study.database)["undecided"]) == ({"n0", "n2", "n3"}, 0)

        await study.crawl(match=["physics", "music"])
        assert (study.members(), reported("status", study.database)["undecided"]) == ({"n0", "n1", "n3"}, 2)
        assert study.server.requests == spent


async def test_a_stored_profile_is_judged_at_once_unless_it_had_fields_too(tmp_path, clock):
    scholars = star(3, ["physics", "physics bot", "physics"])
    scholars.states["n3"] = State(bio="physics", fields=(("Kind", "bot"),))
    async with study_of(scholars, "mastodon", tmp_path, clock) as study:
        spent = (await study.crawl(match=["physics"], profile=["name", "bio"], budget=99)).requests
        await study.crawl(exclude=["bot"], budget=spent)
        assert (study.members(), reported("status", study.database)["undecided"]) == ({"n0", "n1"}, 1)
        await study.crawl(budget=99)
        assert (study.members(), reported("status", study.database)["undecided"]) == ({"n0", "n1"}, 0)


async def test_pages_judge_the_many_and_a_batch_the_few(tmp_path, clock):
    scholars = star(300, ["optics", "music", *[""] * 13] * 20)
    async with study_of(scholars, "bluesky", tmp_path, clock) as study:
        await study.crawl(match=["physics"], depth=1, budget=99)
        asked = len(study.server.log)
        await study.crawl(match=["optics"])
        assert study.members() == holding(scholars, "optics")
        assert calls(study, asked) == ["getFollowers"] * 3

        asked = len(study.server.log)
        await study.crawl(exclude=["bot"])
        assert study.members() == holding(scholars, "optics")
        assert calls(study, asked) == ["getProfiles"]


async def test_a_list_that_is_read_again_keeps_its_place_between_runs(tmp_path, clock):
    scholars = star(300, ["optics", "", ""] * 100)
    async with study_of(scholars, "bluesky", tmp_path, clock) as study:
        spent = (await study.crawl(match=["physics"], depth=1, budget=99)).requests
        for more in (1, 2, 3):
            await study.crawl(match=["optics"], budget=spent + more)
    assert study.members() == holding(scholars, "optics")


async def test_a_mastodon_server_is_asked_for_its_own_accounts_in_one_batch(tmp_path, clock):
    scholars = star(200, ["physics", "physics bot", *[""] * 8] * 20)
    async with Fediverse(scholars.graph, 1, states=scholars.states, clock=clock) as server:
        settings = LIVE | {"seeds": [server.handle("n0")], "clock": clock, "depth": 1, "budget": 99}
        study = Study(tmp_path / "a.db", settings, {node: server.uri(node) for node in scholars.graph})
        spent = (await study.crawl(match=["physics"])).requests
        assert (await study.crawl(exclude=["bot"])).requests == spent + 1
    assert study.members() == holding(scholars, "physics") - holding(scholars, "bot") | {"n0"}


@pytest.mark.slow
async def test_slow_lists_get_only_their_trial_share_while_judging_is_ahead(tmp_path, clock):
    seeds = [f"s{number}" for number in range(40)]
    scholars = star(160, ["optics"] * 160)
    scholars.graph = nx.DiGraph((f"n{number}", seeds[number % 40]) for number in range(1, 161))
    del scholars.states["n0"]
    hosts = [Host(), *[Host(delay=8)] * 12]
    home = dict.fromkeys(seeds, 0) | {f"n{number}": 1 + number % 12 for number in range(1, 161)}

    async with Fediverse(scholars.graph, hosts, home=home, states=scholars.states, clock=clock) as server:
        settings = LIVE | {"seeds": list(map(server.handle, seeds)), "clock": clock}
        study = Study(tmp_path / "a.db", settings, {node: server.uri(node) for node in scholars.graph})
        spent = (await study.crawl(match=["physics"], depth=1, budget=999)).requests
        asked = len(server.log)
        await study.crawl(match=["optics"], depth=2, budget=spent + 40)

    elsewhere = [each for each in server.log[asked:] if each.host != server.hosts[0]]
    assert 0 < len(elsewhere) <= 5


@pytest.mark.parametrize(
    "source", ["bluesky", "mastodon", pytest.param("activitypub", marks=pytest.mark.slow)]
)
async def test_an_undecided_account_that_is_gone_is_asked_for_in_one_run_only(tmp_path, clock, source):
    async with study_of(star(4, ["physics"] * 4), source, tmp_path, clock) as study:
        await study.crawl(match=["physics"], budget=999)
        study.server.change("n2", **{"inactive": True} if source == "bluesky" else {"deleted": True})
        study.server.unfollow("n2", "n0")
        spent = (await study.crawl(exclude=["bot"])).requests
        assert (await study.crawl()).requests == spent
        assert study.members() == {"n0", "n1", "n3", "n4"}


async def test_an_account_that_too_few_members_follow_is_not_counted_as_undecided(tmp_path, clock):
    scholars = star(3, [])
    scholars.graph = nx.DiGraph([("n0", "n2"), ("n1", "n2"), ("n0", "n3")])
    async with study_of(scholars, "bluesky", tmp_path, clock, ["n0", "n1"]) as study:
        await study.crawl(match=["physics"], min_member_followers=2, budget=99)
        await study.crawl(match=["optics"], budget=0)
    assert reported("status", study.database)["undecided"] == 1


async def test_a_new_member_ends_the_claim_that_every_tie_is_in(tmp_path, clock):
    async with study_of(star(3, ["physics"]), "dataset", tmp_path, clock) as study:
        await study.crawl(goal="ties", match=["physics"], depth=1, budget=99)
        await study.decide({"n1": Decision.EXCLUDE})
        assert reported("status", study.database)["stop_reason"] == "frontier_empty"
        await study.decide({"n2": Decision.INCLUDE})
        assert reported("status", study.database)["stop_reason"] is None


async def test_an_account_with_an_excluded_term_is_no_likely_member_in_the_summary(tmp_path, clock):
    scholars = star(2, ["physics bot", "music"])
    scholars.graph = scholars.graph.reverse()
    async with study_of(scholars, "dataset", tmp_path, clock) as study:
        await study.crawl(match=["physics"], exclude=["bot"], budget=99)
    assert [each["key"] for each in reported("summary", study.database)["likely_members"]] == ["n2"]


async def test_another_goal_keeps_the_profiles_until_the_user_prunes_them(tmp_path, clock, caplog):
    async with study_of(star(9, []), "bluesky", tmp_path, clock) as study:
        await study.crawl(profile=["bio"], budget=99)
        await study.crawl(goal="ties")
        assert "goal adds 0 members and drops 9," in caplog.text
        assert "keeps 9 stored profiles" in caplog.text
        await study.crawl()
        assert value(study.database, "SELECT count(*) FROM profiles") == 10
        await study.crawl(prune_profiles=True)
        assert value(study.database, "SELECT count(*) FROM profiles") == 1


@pytest.mark.parametrize("strategy", ["random", "maxout-adaptive"])
@pytest.mark.parametrize("goal", ["nodes", "ties"])
async def test_member_followers_are_settled_by_the_members_following_lists(tmp_path, clock, goal, strategy):
    scholars = Scholars(120)
    seeds = [f"n{number}" for number in range(8)]
    rule = {"exclude": ["bot"], "min_member_followers": 2}
    async with study_of(scholars, "dataset", tmp_path, clock, seeds) as study:
        await study.crawl(goal=goal, strategy=strategy, budget=NO_LIMIT, **rule)
    members = scholars.members(scholars.graph.edges, set(scholars.graph), seeds, **rule)
    assert study.members() == members
    assert len(seeds) < len(members) < len(study.seen())
    read = query(study.database, "SELECT DISTINCT key, direction FROM pages JOIN nodes ON nodes.id = node")
    assert set(read) == {(member, "following") for member in members}


async def test_too_few_seeds_for_the_count_of_followers_draw_a_warning(tmp_path, clock, caplog):
    async with study_of(star(3, ["music"]), "dataset", tmp_path, clock) as study:
        await study.crawl(min_member_followers=2, budget=9)
    assert "Nobody can meet --min-member-followers 2" in caplog.text


async def test_a_hidden_following_list_is_made_up_for_from_the_other_end(tmp_path, clock):
    scholars = star(3, [])
    scholars.graph = nx.DiGraph([("n0", "n2"), ("n1", "n2"), ("n0", "n3")])
    scholars.states["n1"] = State(hidden=True)
    async with study_of(scholars, "mastodon", tmp_path, clock, ["n0", "n1"]) as study:
        await study.crawl(min_member_followers=2, budget=99)
    assert study.members() == {"n0", "n1", "n2"}


async def test_a_decision_outranks_a_seed_keeps_its_edges_and_has_its_reason(tmp_path, clock):
    scholars = star(4, ["physics", "physics bot", "music", "music"])
    async with study_of(scholars, "dataset", tmp_path, clock) as study:
        await study.crawl(match=["Physic*"], exclude=["bot"], budget=99)
        follows = study.follows()
        assert await study.decide({"n0": Decision.EXCLUDE, "n3": Decision.INCLUDE}) == (1, 1, 2)
        await study.crawl()
        assert (study.members(), study.follows()) == ({"n1", "n3"}, follows)

        keys = dict(query(study.database, "SELECT id, key FROM nodes"))
        with open_readonly(study.database) as db:
            reasons = read_reasons(db, read_header(db), keys)
        assert {keys[node]: reason.text for node, reason in reasons.items()} == {
            "n0": "excluded by decision",
            "n1": 'matches "Physic*"',
            "n2": 'has the excluded "bot"; matches "Physic*"',
            "n3": "included by decision",
            "n4": "matches no term",
        }
        await study.decide({"n0": None, "n3": None})
    assert study.members() == {"n0", "n1"}


async def test_a_decision_follows_an_account_through_a_merge(tmp_path, clock):
    database = tmp_path / "a.db"
    async with Bluesky([("ann", "bob"), ("bob", "cy")], clock=clock) as server:
        sample = nx.DiGraph(
            [(server.did("ann"), server.did("bob")), (server.handle("bob"), server.did("cy"))]
        )
        settings = LIVE | {"source": f"bluesky:{server.url}", "clock": clock}
        study = Study(database, settings, {key: key for key in sample})
        assert (await study.crawl(sample=sample, budget=0)).nodes == 4
        await study.decide({server.handle("bob"): Decision.EXCLUDE})
        await study.crawl(budget=99)
        assert (study.members(), len(study.seen())) == ({server.did("ann"), server.did("cy")}, 3)
        await study.crawl()
        assert study.members() == {server.did("ann"), server.did("cy")}


async def test_the_summary_counts_each_term_and_warns_of_one_that_admits_none(tmp_path, clock):
    scholars = star(4, ["physics", "physics optics", "physics bot", "bot"])
    async with study_of(scholars, "dataset", tmp_path, clock) as study:
        await study.crawl(match=["physics", "optics", "fysics"], exclude=["bot"], budget=99)
    summary = reported("summary", study.database)
    counts = [tuple(each.values()) for each in summary["terms"]["match"] + summary["terms"]["exclude"]]
    assert counts == [("physics", 2, 1), ("optics", 1, 0), ("fysics", 0, 0), ("bot", 1)]
    assert '"fysics" admits no account' in outprobe("summary", study.database).stdout
    assert 'whose labels did not hold "bot"' in summary["methods"]


async def test_the_yield_is_in_what_the_goal_counts_and_min_yield_stays_with_its_goal(
    tmp_path, clock, caplog
):
    caplog.set_level(logging.INFO, "outprobe")
    scholars = Scholars(60)
    async with study_of(scholars, "dataset", tmp_path, clock) as study:
        await study.crawl(match=["physics"], min_yield=50, budget=10)
        per_request = (len(study.members()) - 1) / 10
        assert reported("status", study.database)["recent_yield"] == pytest.approx(per_request)
        assert "new members a request" in outprobe("status", study.database).stdout

        await study.crawl(goal="ties", budget=NO_LIMIT)
    assert "--min-yield 50 was for members, and this run counts ties" in caplog.text
    assert value(study.database, "SELECT json_extract(settings, '$.min_yield') FROM crawl") == 0
    assert "new ties a request" in outprobe("status", study.database).stdout


def test_an_older_file_s_verdicts_stand_until_a_new_term_puts_them_in_doubt(tmp_path):
    database = restored(tmp_path, "format-2-fediverse")
    with open_readonly(database) as db:
        terms = read_header(db).remembered.match

    def standing(**rule):
        status = crawler.crawl(database, budget=0, contact="tests@example.org", **rule).status()
        return status["members"], status["undecided"]

    assert standing() == (7, 2)
    assert standing(match=[*terms, "optics"]) == (7, 7)
    assert standing(match=terms) == (7, 2)
