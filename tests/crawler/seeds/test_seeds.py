import re

import pytest

from adapters import BadInput, SourceFailed
from crawler import crawl_async
from crawler.session.forgetting import forget_name
from crawler.session.seeding import add_seeds
from tests.crawler.crawling import LIVE, NO_LIMIT, outprobe, query, running, social_graph, value, write_graph
from tests.servers import Fediverse, Host, State, html_reply, redirect, text_reply

GRAPH = social_graph(30, directed=True)
BARRING = Host(robots="User-agent: *\nDisallow: /")


@pytest.fixture
def database(tmp_path):
    return tmp_path / "a.db"


@pytest.fixture
def crawl(database, clock):
    async def crawl(**options):
        return await crawl_async(database, clock=clock, **LIVE | {"strategy": "bfs"} | options)

    return crawl


def seeds_in(database):
    return dict(query(database, "SELECT seed, state FROM seeds"))


def is_page(entry):
    return bool(re.search("/follow(ers|ing)", entry.path))


@pytest.mark.parametrize("unit", ["requests", "probes"])
async def test_every_seed_is_stored_before_the_first_request(crawl, database, clock, unit):
    async with Fediverse(GRAPH, 3, clock=clock) as net:
        seeds, stored = [net.handle(f"n{number}") for number in range(6)], []
        net.intercept = lambda request: stored.append(set(seeds_in(database)))
        await crawl(seeds=seeds, budget=1, unit=unit)
        assert stored[0] == set(seeds)


async def test_seeds_that_the_budget_missed_are_reported_and_come_first_on_resume(crawl, clock, caplog):
    async with Fediverse(GRAPH, 3, clock=clock) as net:
        status = (await crawl(seeds=list(map(net.handle, GRAPH)), budget=20)).status()
        assert (status["nodes"] + status["pending_seeds"], status["requests"]) == (30, 20)
        assert f"Still pending: {status['pending_seeds']} of 30 seeds" in caplog.text
        assert not any(map(is_page, net.log))
        status = (await crawl(budget=60)).status()
        assert (status["pending_seeds"], status["requests"]) == (0, 60)
        pages = list(map(is_page, net.log))
        assert pages == sorted(pages)
        assert any(pages)


async def test_a_small_budget_finishes_some_seeds_rather_than_starting_all(crawl, clock):
    async with Fediverse(GRAPH, 10, clock=clock) as net:
        assert (await crawl(seeds=list(map(net.handle, GRAPH)), budget=10)).nodes >= 2


async def test_budget_is_kept_for_a_seed_whose_host_is_slow(crawl, database, clock):
    slow = Host(robots="User-agent: *\nCrawl-delay: 60")
    async with Fediverse(GRAPH, [Host(), slow], clock=clock) as net:
        found = await crawl(seeds=[net.handle("n0"), net.handle("n1")], budget=20)
        assert (set(seeds_in(database).values()), found.requests) == ({"resolved"}, 20)
        assert next(filter(is_page, net.log)).time < net.log[0].time + 10


async def test_the_time_ends_a_run_that_is_still_reading_seeds(crawl, clock):
    async with Fediverse(GRAPH, clock=clock) as net:
        began = clock.now()
        status = (await crawl(seeds=list(map(net.handle, GRAPH)), time="10s")).status()
        assert (status["stop_reason"], round(clock.now() - began)) == ("time_spent", 10)
        assert status["nodes"] + status["pending_seeds"] == 30


async def test_a_stop_before_any_seed_is_good_keeps_the_seeds_with_their_settings(crawl, database, clock):
    async with Fediverse(GRAPH, 2, clock=clock) as net:
        options = {"seeds": [net.handle("n0")], "skip_hosts": [net.hosts[1]], "budget": 12}
        async with running(database, clock, daemon=False, **LIVE, **options):
            await clock.sleep(0.5)
        assert list(seeds_in(database).values()) == ["pending"]
        assert (await crawl_async(database, clock=clock)).edges
        assert {entry.host for entry in net.log} == {net.hosts[0]}


async def test_a_command_with_no_good_seed_leaves_the_seeds_and_settings_alone(crawl, database, clock):
    async with Fediverse(GRAPH, clock=clock) as net:
        ghost = f"ghost@{net.hosts[0]}"
        await crawl(seeds=[net.handle("n0"), ghost], budget=10, profile=["name"])
        await add_seeds(database, [net.handle("n1")])
        kept = (
            "SELECT * FROM seeds ORDER BY 1",
            "SELECT settings, nodes, all_members, stop_reason FROM crawl",
            "SELECT * FROM profiles",
            "SELECT * FROM members",
        )
        before = [query(database, sql) for sql in kept]
        with pytest.raises(BadInput, match="Cannot use the seed ghost"):
            await crawl(seeds=[ghost, f"typo@{net.hosts[0]}"], budget=99, depth=0)
        assert [query(database, sql) for sql in kept] == before


async def test_seeds_on_a_dead_host_share_three_requests_and_stay_pending(database, clock):
    async with Fediverse(GRAPH, 2, clock=clock) as net:
        net.intercept = lambda request: html_reply(521) if request.host == net.hosts[1] else None
        async with running(database, clock, seeds=list(map(net.handle, GRAPH)), budget=NO_LIMIT, **LIVE):
            await clock.sleep(1_000)
        assert net.statuses[521] == 3
        assert list(seeds_in(database).values()).count("pending") == 15


async def test_a_lone_seed_on_a_dead_host_fails_soon_and_leaves_no_file(crawl, database, clock):
    async with Fediverse(GRAPH, [Host(dead=True)], clock=clock) as net:
        began = clock.now()
        with pytest.raises(SourceFailed, match="Cannot reach the seed"):
            await crawl(seeds=[net.handle("n0")], budget=99)
        assert (clock.now() - began < 30, database.exists()) == (True, False)


async def test_one_seed_that_always_fails_holds_up_neither_the_others_nor_the_end(crawl, database, clock):
    async with Fediverse([("a", "b"), ("x", "y")], clock=clock) as net:
        net.intercept = lambda request: html_reply(500) if re.search("acct.x", request.target) else None
        found = await crawl(seeds=list(map(net.handle, "axy")), budget=99)
        assert sorted(seeds_in(database).values()) == ["pending", "resolved", "resolved"]
        assert (found.edges, found.stop_reason) == (2, "frontier_empty")


@pytest.mark.parametrize("given_again", [True, False])
@pytest.mark.parametrize("bar", ["robots", "skip_hosts", "only_hosts"])
async def test_a_changed_setting_tries_again_the_seed_that_it_barred(
    crawl, database, clock, bar, given_again
):
    async with Fediverse([("a", "b")], [Host(), BARRING if bar == "robots" else Host()], clock=clock) as net:
        seeds = [net.handle("a"), net.handle("b")]
        barring = {"robots": {}, "skip_hosts": {bar: net.hosts[1:]}, "only_hosts": {bar: net.hosts[:1]}}[bar]
        await crawl(seeds=seeds, budget=99, **barring)
        assert seeds_in(database)[seeds[1]] == "refused"
        lifting = {"own_hosts": net.hosts[1:]} if bar == "robots" else {"lift": [bar]}
        found = await crawl(seeds=seeds if given_again else None, **lifting)
        assert (seeds_in(database)[seeds[1]], found.status()["lists"]["complete"]) == ("resolved", 4)


async def test_own_host_opens_a_single_list_that_robots_txt_barred(crawl, clock):
    async with Fediverse([("a", "b")], clock=clock) as net:
        rules = f"User-agent: *\nDisallow: /api/v1/accounts/{net.account_id('b')}/"
        net.intercept = lambda request: text_reply(rules) if request.target == "/robots.txt" else None
        assert (await crawl(seeds=[net.handle("a")], budget=99)).status()["lists"]["robots"] == 2
        assert (await crawl(own_hosts=net.hosts)).status()["lists"]["complete"] == 4


async def test_a_seed_refused_earlier_costs_nothing_and_is_named_again(crawl, clock, caplog):
    async with Fediverse([("a", "b")], clock=clock) as net:
        seeds = [net.handle("a"), f"ghost@{net.hosts[0]}"]
        spent = (await crawl(seeds=seeds, budget=99)).requests
        caplog.clear()
        assert (await crawl(seeds=seeds)).requests == spent
        assert re.search("Skipped the seed ghost.*in an earlier run", caplog.text)


async def test_the_opt_out_of_a_seed_is_kept(crawl, database, clock, caplog):
    async with Fediverse(
        [("x", "y")], nodes=["b"], states={"b": State(opt_out="#nobot")}, clock=clock
    ) as net:
        await crawl(seeds=[net.handle("b"), net.handle("x")], budget=99)
        assert query(database, "SELECT key FROM nodes WHERE opted_out") == [(net.uri("b"),)]
        assert "it has opted out" in caplog.text


async def test_a_forgotten_name_is_not_written_back(crawl, database, clock):
    async with Fediverse([("ann", "bobby"), ("ann", "cy")], 3, clock=clock) as net:
        await crawl(seeds=[net.handle("ann")], budget=99)
        gone = net.host_of("cy")
        for name in (net.handle("bobby"), gone):
            await forget_name(database, name)
        names = [f"@{net.handle('bobby').upper()}", net.profile_url("bobby"), net.uri("bobby")]
        names += [f"http://{gone}/", f"http://{gone}/tags/physics", f"dee@{gone}"]
        with pytest.raises(BadInput, match="forgotten"):
            await add_seeds(database, names)
        assert await add_seeds(database, [*names, f"new@{net.host_of('ann')}"]) == 1
        net.log.clear()
        await crawl(seeds=names)
        assert {entry.host for entry in net.log} == {net.host_of("ann")}
        assert not re.search(f"bobby|{gone}".encode(), database.read_bytes(), re.I)


async def test_no_redirect_leads_to_a_forgotten_host(crawl, database, clock):
    async with Fediverse([("a", "b")], 2, clock=clock) as net:
        await crawl(seeds=[net.handle("a")], budget=5)
        await forget_name(database, net.hosts[1])
        net.intercept = lambda request: redirect(f"http://{net.hosts[1]}{request.target}")
        await crawl(budget=20)
        assert (net.requests > 5, {entry.host for entry in net.log}) == (True, {net.hosts[0]})


async def test_unused_seeds_get_one_warning_a_host_and_are_counted_by_reason(crawl, clock, caplog):
    follows = [(f"n{number}", "n0") for number in range(1, 12)]
    home, states = {f"n{number}": number % 4 for number in range(12)}, {"n4": State(opt_out="#nobot")}
    hosts = [Host(), Host(), BARRING, Host(dead=True)]
    async with Fediverse(follows, hosts, home=home, states=states, clock=clock) as net:
        seeds = [*map(net.handle, home), f"ghost@{net.hosts[0]}"]
        for _ in range(2):
            caplog.clear()
            found = await crawl(seeds=seeds, skip_hosts=[net.hosts[1]], goal="ties", budget=99)
            warnings = [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]
            assert [sum(host in text for text in warnings) for host in net.hosts[1:]] == [1, 1, 1]
            assert "4 more seeds" in caplog.text
    assert (
        "We could not use 11 further seeds: 1 named an account that was not found,"
        " 1 had not consented to crawling,"
        " 3 lived on a server that we excluded, 3 lived on a server whose robots.txt barred us"
        " and 3 got no answer from the server."
    ) in found.summary()["methods"]


async def test_a_file_is_no_seed_on_a_live_network(crawl, database, clock, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("accounts.csv", "n0"):
        (tmp_path / name).write_text("ann@a.example\n")
    async with Fediverse([("a", "b")], clock=clock) as net:
        with pytest.raises(BadInput, match=r"accounts.csv is a file.*--seeds-file"):
            await crawl(seeds=["accounts.csv"], only_hosts=net.hosts, budget=9)
        assert not database.exists()
        await crawl(seeds=[net.handle("a")], budget=1)
        with pytest.raises(BadInput, match=r"accounts.csv is a file.*--seeds-file"):
            await add_seeds(database, ["accounts.csv"])
    assert (await crawl_async("b.db", source=GRAPH, seeds=["n0"], budget=0)).nodes == 1


def test_many_bad_seeds_are_summed_up(tmp_path, database):
    source = f"dataset:{write_graph(GRAPH, tmp_path / 'graph.txt')}"
    seeds = [f"--seed=ghost{number}" for number in range(50)]
    result = outprobe("crawl", database, "--source", source, "--budget", "1", "--seed", "n0", *seeds)
    assert (result.stderr.count("Skipped the seed"), "30 more seeds" in result.stderr) == (20, True)
    assert value(database, "SELECT count(*) FROM seeds WHERE state = 'refused'") == 50


@pytest.mark.parametrize(
    ("flags", "seed"), [("", "n1"), ("--columns backup", "n2"), ("--seed-column 3", "n2")]
)
def test_a_table_s_column_is_chosen_by_content_or_by_name(tmp_path, database, flags, seed):
    (tmp_path / "seeds.csv").write_text("name,who,backup\nAnn,n1,n2\nBob,n3,\nCy,n4,n5\n")
    source = f"dataset:{write_graph(GRAPH, tmp_path / 'graph.txt')}"
    start = ["crawl", database, "--source", source, "--budget", "0", "--seeds-file", tmp_path / "seeds.csv"]
    assert outprobe(*start, *flags.split()).exit_code == 0
    assert min(seeds_in(database)) == seed
