import sqlite3
from contextlib import aclosing, asynccontextmanager, closing, suppress
from itertools import cycle

import httpx
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crawler
from adapters import (
    Account,
    BadInput,
    Cause,
    Context,
    Direction,
    EndReason,
    HostClosed,
    ListClosed,
    Profile,
    Rate,
    RateLimited,
    SeedKind,
    SourceFailed,
    SourceOptions,
    UnknownAccount,
)
from adapters.bluesky import BlueskyAdapter
from adapters.bluesky.actors import parse_actor, read_profile
from adapters.errors import HostDown
from tests.servers import Bluesky, State, html_reply, json_reply, text_reply

DID = "did:plc:aaaaaaaaaaaaaaaaaaaaaaaa"
FOLLOWERS = Direction.FOLLOWERS


def fans(number):
    return [(f"fan{index}", "star") for index in range(number)]


def options(**more):
    return SourceOptions(**{"contact": "me@example.org", "allow_private": True, **more})


@asynccontextmanager
async def reading(follows, clock, rate=None, profiles=False, **served):
    async with Bluesky(follows, clock=clock, **served) as bluesky:
        context = Context(argument=bluesky.url, options=options(rate=rate, profiles=profiles), clock=clock)
        async with aclosing(BlueskyAdapter(context)) as adapter:
            yield bluesky, adapter


async def read(adapter, label):
    account, pages = adapter.identify(label), []
    while not pages or pages[-1].cursor:
        pages.append(await adapter.fetch(account, FOLLOWERS, pages[-1].cursor if pages else None))
        assert len(pages) < 100
    return pages


def answer_lists(bluesky, reply):
    bluesky.intercept = lambda request: reply() if request.path.startswith("/xrpc") else None


def page_of(bluesky, entries, cursor=None):
    return json_reply({"subject": {"did": bluesky.did("star")}, "followers": entries, "cursor": cursor})


@pytest.mark.parametrize(
    ("typed", "actor"),
    [
        ("ann.bsky.social", "ann.bsky.social"),
        (" @Ann.BSKY.social\n", "ann.bsky.social"),
        ("\u202a@ann.bsky.social\u202c", "ann.bsky.social"),
        ("https://bsky.app/profile/Ann.bsky.social", "ann.bsky.social"),
        ("HTTPS://BSKY.APP/PROFILE/ANN.BSKY.SOCIAL/", "ann.bsky.social"),
        ("bsky.app/profile/ann.bsky.social/followers?ref=1", "ann.bsky.social"),
        ("faß.example", "xn--fa-hia.example"),
        (DID.upper(), DID),
        (f"https://bsky.app/profile/{DID}", DID),
        (f"https://bsky.app/profile/{DID.replace(':', '%3A')}", DID),
        (f"at://{DID}/app.bsky.actor.profile/self", DID),
        ("bsky.app/profile/did:web:Localhost%3a2583", "did:web:localhost%3A2583"),
    ],
)
def test_an_actor_as_people_type_it(typed, actor):
    assert parse_actor(typed) == actor


@pytest.mark.parametrize(
    "typed",
    ["", "ann", "Handle.Invalid", "ann@example.org", "127.0.0.1", "ann.example:443", "did:plc:", "a." * 500],
)
def test_text_that_names_no_actor(typed):
    with pytest.raises(UnknownAccount, match=r"ann\.bsky\.social"):
        parse_actor(typed)


@given(st.sampled_from(["", "@", "did:plc:", "did:web:", "at://", "bsky.app/profile/", "a."]), st.text())
def test_a_parsed_actor_is_settled_and_plain(prefix, text):
    with suppress(UnknownAccount):
        actor = parse_actor(prefix + text)
        assert parse_actor(actor) == actor
        assert actor.isascii() and not set(actor) & set("/?&# ")


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["val", "neg"]), inner),
    max_leaves=4,
)


@given(handle=JSON, followers=JSON, labels=JSON)
def test_odd_fields_cost_only_themselves(handle, followers, labels):
    profile = {"did": DID, "handle": handle, "followersCount": followers, "followsCount": 4, "labels": labels}
    account = read_profile(profile, "host")
    assert (account.key, account.following, account.opted_out) == (DID, 4, False)
    assert account.followers is None or 0 <= account.followers < 2**31


async def test_a_seed_comes_with_its_counts(clock):
    async with reading(fans(3), clock) as (bluesky, adapter):
        [star] = await adapter.resolve("@Star.example.test")
    handle = "star.example.test"
    assert star == Account(bluesky.did("star"), handle, bluesky.host, 3, 0, False, aliases=(handle,))
    assert "me@example.org" in bluesky.log[-1].headers["user-agent"]


async def test_entries_subjects_and_counts_bring_profiles_when_wanted(clock):
    states = dict.fromkeys(["star", "fan0", "fan1"], State(name="Ann", bio="a <b> &amp; c"))
    async with reading(fans(2), clock, profiles=True, states=states, opted_out=["fan1"]) as (
        bluesky,
        adapter,
    ):
        [page] = await read(adapter, bluesky.did("star"))
        [counted] = await adapter.fetch_counts([page.subject])
    profile = Profile("Ann", "a <b> &amp; c", created="2025-11-23", bot=False)
    assert [each.profile for each in (page.subject, *page.neighbours)] == [profile, None, profile]
    assert counted.profile == profile._replace(posts=3)


GROUPS = [
    "https://bsky.app/profile/Star.example.test/lists/3kAb",
    "bsky.app/starter-pack/star.example.test/3kAb?ref=1",
    "https://bsky.app/start/{did}/3kAb",
    "at://{did}/app.bsky.graph.list/3kAb",
    "at://{did}/app.bsky.graph.starterpack/3kAb",
]


@pytest.mark.parametrize("link", GROUPS)
async def test_a_list_or_starter_pack_seeds_its_members_and_not_its_owner(clock, link):
    members = [fan for fan, _ in fans(120)]
    async with reading(fans(130), clock, lists={"3kAb": ("star", members)}) as (bluesky, adapter):
        link = link.format(did=bluesky.did("star"))
        assert [each.key for each in await adapter.resolve(link)] == list(map(bluesky.did, members))
        assert adapter.recognise(link) is SeedKind.HANDLE
        with pytest.raises(UnknownAccount):
            adapter.identify(link)
        with pytest.raises(UnknownAccount, match="no such list"):
            await adapter.resolve(link.replace("3kAb", "3kab"))


async def test_the_host_of_a_seeds_link_stands_for_the_appview_and_is_never_asked(clock):
    asked = []

    async def resolver(name):
        return ["93.184.216.34"]

    def answer(request):
        asked.append(request.headers["host"])
        return httpx.Response(
            200, stream=httpx.ByteStream(b'{"version": "1"}'), headers={"content-type": "application/json"}
        )

    context = Context(
        options=options(), clock=clock, resolver=resolver, transport=httpx.MockTransport(answer)
    )
    async with aclosing(BlueskyAdapter(context)) as adapter:
        await adapter.check_host("bsky.app")
        assert set(asked) == {"public.api.bsky.app"}
        assert adapter.host_cost("bsky.app") == 0


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("https://go.bsky.app/AbC", "short link"),
        ("https://bsky.app/profile/star.example.test/feed/science", "feed"),
        ("https://bsky.app/profile/star.example.test/lists/huge", "over 10,000"),
        ("https://bsky.app/profile/fan0.example.test/lists/shy", "visitors"),
    ],
)
async def test_links_that_give_no_seeds_say_why(clock, link, words):
    lists = {"huge": ("star", ["fan0"] * 10_001), "shy": ("fan0", ["star"])}
    async with reading(fans(1), clock, lists=lists, opted_out=["fan0"]) as (bluesky, adapter):
        with pytest.raises(ListClosed, match=words):
            await adapter.resolve(link)
        assert bluesky.requests <= 3


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        (SeedKind.KEY, [DID, f"https://bsky.app/profile/{DID}"]),
        (SeedKind.HANDLE, ["Ann.bsky.social", "@ann.example", "https://bsky.app/profile/ann.example"]),
        (SeedKind.DOUBTFUL, ["ann.example", "https://papers.example/profile/Ann.Lee"]),
        (SeedKind.NONE, ["Ann Lee", "ann@example.org", "https://ann.example/"]),
    ],
)
def test_kinds_of_seed(kind, texts):
    assert set(map(BlueskyAdapter(Context(options=options())).recognise, texts)) == {kind}


async def test_short_and_empty_pages_do_not_end_a_list(clock):
    inactive = [f"fan{index}" for index in range(45, 155)]
    async with reading(fans(250), clock, inactive=inactive) as (bluesky, adapter):
        pages = await read(adapter, bluesky.did("star"))
    assert [len(page.neighbours) for page in pages] == [95, 0, 45]
    assert pages[-1].end is EndReason.COMPLETE


@pytest.mark.parametrize("cursor", [7, "x" * 501, "\n"])
async def test_an_unusable_cursor_fails_the_list_and_keeps_the_page(cursor, clock):
    async with reading(fans(1), clock) as (bluesky, adapter):
        answer_lists(bluesky, lambda: page_of(bluesky, [{"did": DID}], cursor))
        [page] = await read(adapter, bluesky.did("star"))
    assert (page.end, len(page.neighbours)) == (EndReason.FAILED, 1)


async def test_a_malformed_entry_costs_only_itself(clock):
    async with reading(fans(1), clock) as (bluesky, adapter):
        entries = [None, 7, [], {"did": 7}, {"did": "ann.example"}, {"did": f"{DID}\n"}, {"did": DID}]
        answer_lists(bluesky, lambda: page_of(bluesky, entries))
        [page] = await read(adapter, bluesky.did("star"))
    assert [account.key for account in page.neighbours] == [DID]


async def test_an_opt_out_is_marked_in_lists_and_its_own_list_is_dropped(clock):
    async with reading([*fans(2), ("star", "fan0")], clock, opted_out=["fan0"]) as (bluesky, adapter):
        [page], [own] = await read(adapter, bluesky.did("star")), await read(adapter, bluesky.handle("fan0"))
    assert [account.opted_out for account in page.neighbours] == [False, True]
    assert (own.neighbours, own.end, own.subject.opted_out) == ([], EndReason.OPTED_OUT, True)


async def test_a_handle_stands_in_until_a_reply_gives_the_did(clock):
    async with reading(fans(3), clock, handleless=["fan1", "fan2"]) as (bluesky, adapter):
        star, fan = (adapter.identify(f"https://bsky.app/profile/{n}.example.test") for n in ("STAR", "fan0"))
        page = await adapter.fetch(star, FOLLOWERS, None)
    assert star.provisional and not page.subject.provisional
    assert (page.subject.key, page.subject.aliases) == (bluesky.did("star"), (star.key,))
    assert [(each.handle, each.aliases) for each in page.neighbours] == [
        (None, ()),
        (None, ()),
        (fan.key, (fan.key,)),
    ]


async def test_a_handle_that_still_resolves_is_an_alias_though_it_is_not_shown(clock):
    async with reading(fans(1), clock) as (bluesky, adapter):
        answer_lists(bluesky, lambda: page_of(bluesky, []))
        [page] = await read(adapter, "old.example.test")
    assert (page.subject.handle, page.subject.aliases) == (None, ("old.example.test",))


async def test_counts_of_25_take_one_request_and_skip_the_missing(clock):
    async with reading(fans(23), clock, inactive=["fan0"]) as (bluesky, adapter):
        labels = [bluesky.handle("star"), DID, *(bluesky.did(fan) for fan, _ in fans(23))]
        counted = await adapter.fetch_counts([adapter.identify(label) for label in labels])
    expected = {bluesky.did(fan): (0, 1) for fan, _ in fans(23)[1:]} | {bluesky.did("star"): (23, 0)}
    assert {each.key: (each.followers, each.following) for each in counted} == expected
    assert [entry.path[:16] for entry in bluesky.log] == ["/robots.txt", "/xrpc/app.bsky.a"]


async def test_very_long_names_do_not_cost_a_batch_its_counts(clock):
    async with reading(fans(1), clock) as (bluesky, adapter):
        labels = [bluesky.did("star"), *(f"did:web:{'x' * 250}{number}" for number in range(24))]
        [star] = await adapter.fetch_counts([adapter.identify(label) for label in labels])
    assert star.followers == 1


async def test_missing_and_deactivated_accounts_are_gone(clock):
    async with reading(fans(1), clock, inactive=["fan0"]) as (bluesky, adapter):
        with pytest.raises(UnknownAccount, match="deactivated"):
            await adapter.resolve(bluesky.handle("fan0"))
        for did in (bluesky.did("fan0"), DID):
            with pytest.raises(UnknownAccount):
                await read(adapter, did)


@pytest.mark.parametrize(
    "reply",
    [
        json_reply({"error": "InvalidRequest", "message": "Malformed cursor\x1b[2J"}, 400),
        html_reply(),
        json_reply([]),
        json_reply({"subject": {"did": DID}}),
        json_reply({"subject": {"did": "did:plc:someoneelse"}, "followers": []}),
    ],
)
async def test_an_unusable_reply_fails_the_list_and_does_not_call_it_gone(reply, clock):
    async with reading(fans(1), clock) as (bluesky, adapter):
        answer_lists(bluesky, lambda: reply)
        with pytest.raises(ListClosed) as closed:
            await read(adapter, DID)
    assert closed.value.reason is EndReason.FAILED
    assert str(closed.value).isprintable()


@pytest.mark.parametrize(
    "reply", [html_reply(403), html_reply(404), text_reply("User-agent: *\nDisallow: /")]
)
async def test_a_server_that_refuses_everything_stops_the_crawl(reply, clock):
    async with reading(fans(1), clock) as (bluesky, adapter):
        bluesky.intercept = lambda request: reply
        with pytest.raises(SourceFailed, match=bluesky.host):
            await read(adapter, DID)


@pytest.mark.parametrize(
    ("reply", "kind", "reason", "cause"),
    [
        (html_reply(400), HostClosed, "failed", Cause.BLOCKED),
        (html_reply(403), HostClosed, "failed", Cause.BLOCKED),
        (json_reply({}, 403), HostClosed, "failed", Cause.BLOCKED),
        (json_reply({}, 401), HostClosed, "login_required", Cause.LOGIN),
        (html_reply(404), ListClosed, "failed", Cause.OTHER),
        (json_reply({}, 501), ListClosed, "failed", Cause.OTHER),
        (text_reply("User-agent: *\nDisallow: /"), HostClosed, "robots", Cause.ROBOTS),
    ],
)
async def test_a_server_that_has_served_no_longer_stops_the_crawl(reply, kind, reason, cause, clock):
    async with reading(fans(1), clock) as (bluesky, adapter):
        [star] = await adapter.resolve(bluesky.did("star"))
        await clock.sleep(86_400)
        bluesky.intercept = lambda request: reply
        for step in (read(adapter, star.key), adapter.look_up(star), adapter.fetch_counts([star])):
            with pytest.raises(ListClosed) as closed:
                await step
            assert (type(closed.value), closed.value.reason, closed.value.cause) == (kind, reason, cause)


@pytest.mark.parametrize(
    ("reply", "kind"), [(html_reply(404), HostDown), (html_reply(), HostDown), (html_reply(403), HostClosed)]
)
async def test_a_check_asks_for_the_servers_health(reply, kind, clock):
    async with reading(fans(1), clock) as (bluesky, adapter):
        await adapter.check_host(bluesky.host)
        bluesky.intercept = lambda request: reply
        with pytest.raises(kind):
            await adapter.check_host(bluesky.host)
    assert [entry.path for entry in bluesky.log] == ["/robots.txt", "/xrpc/_health", "/xrpc/_health"]


async def test_the_servers_limit_beats_a_higher_rate(clock):
    async with reading(fans(1), clock, rate=Rate(100, 1), limit=(3, 60)) as (bluesky, adapter):
        for _ in range(3):
            await read(adapter, bluesky.did("star"))
        assert 59 < adapter.wait(bluesky.host, continuation=False) < 62
        with pytest.raises(RateLimited):
            await read(adapter, bluesky.did("star"))
    assert bluesky.statuses == {200: 4}


@pytest.mark.parametrize(
    ("argument", "more", "advice"),
    [
        ("", {"contact": None}, "--contact"),
        ("", {"consent": "strict"}, "no opt-in flag"),
        ("ftp://example.org", {}, "not an AppView's URL"),
        ("http://127.0.0.1:1", {"allow_private": False}, "--allow-private"),
    ],
)
def test_bad_options(argument, more, advice):
    with pytest.raises(BadInput, match=advice):
        BlueskyAdapter(Context(argument=argument, options=options(**more)))


@pytest.mark.parametrize("argument", ["", "public.api.bsky.app", "https://Public.api.bsky.app/xrpc/"])
async def test_the_default_is_the_public_appview(argument, clock):
    asked = []

    def answer(request):
        asked.append((request.url.scheme, request.headers["host"], request.url.path))
        return httpx.Response(200, json={"did": DID})

    async def resolver(name):
        return ["93.184.216.34"]

    fake = {"transport": httpx.MockTransport(answer), "resolver": resolver, "clock": clock}
    context = Context(argument=argument, options=options(allow_private=False), **fake)
    async with aclosing(BlueskyAdapter(context)) as adapter:
        await adapter.resolve(DID)
    assert asked[-1] == ("https", "public.api.bsky.app", "/xrpc/app.bsky.actor.getProfile")
    assert adapter.fingerprint == "public.api.bsky.app"


async def crawl(bluesky, database, clock, **more):
    live = {"source": f"bluesky:{bluesky.url}", "contact": "me@example.org", "allow_private": True}
    return await crawler.crawl_async(database, clock=clock, **live, **more)


async def test_a_crawl_in_two_parts_gives_the_graph_less_what_is_withheld(tmp_path, clock):
    follows = [
        *nx.gnm_random_graph(40, 80, seed=1, directed=True).edges,
        *((fan, 0) for fan in range(1, 120)),
    ]
    async with Bluesky(follows, opted_out=[3], inactive=[4], handleless=[5, 6], clock=clock) as bluesky:
        for budget in (30, 1_000):
            result = await crawl(
                bluesky, tmp_path / "sky.db", clock, seeds=[bluesky.handle(0)], budget=budget
            )
            assert result.requests == bluesky.requests <= budget
    assert set(result.to_networkx().edges) == bluesky.expected_edges([0])
    assert not [entry for entry in bluesky.log if f"actor={bluesky.did(3)}" in entry.path]


@pytest.mark.parametrize("strategy", ["maxout-adaptive", "bfs"])
async def test_a_sample_that_names_accounts_in_several_ways_gives_one_node_each(strategy, tmp_path, clock):
    follows = [("ann", "bob"), ("bob", "cy"), ("cy", "ann"), ("di", "ann")]
    async with Bluesky(follows, clock=clock) as bluesky:
        sample = tmp_path / "sample.csv"
        sample.write_text(
            "source,target\n@Ann.example.test,bob.example.test\n"
            f"{bluesky.did('bob')},https://bsky.app/profile/cy.example.test\ncy.example.test,ann.example.test\n"
        )
        result = await crawl(bluesky, tmp_path / "sky.db", clock, sample=sample, strategy=strategy, budget=99)
    graph = result.to_networkx()
    assert (len(graph), set(graph.edges)) == (4, bluesky.expected_edges(["ann"]))


@pytest.mark.parametrize(("cursors", "pages"), [("a", 2), ("abc", 4), (range(99), 10)])
async def test_a_crawl_gives_up_on_a_list_that_would_never_end(cursors, pages, tmp_path, clock):
    tokens = map(str, cycle(cursors))
    async with Bluesky(fans(1), clock=clock) as bluesky:
        bluesky.intercept = lambda request: (
            "getFollowers" in request.path and page_of(bluesky, [], next(tokens))
        )
        more = {"seeds": [bluesky.did("star")], "direction": "followers", "budget": 99}
        result = await crawl(bluesky, tmp_path / "sky.db", clock, **more)
    assert sum("getFollowers" in entry.path for entry in bluesky.log) == pages
    with closing(sqlite3.connect(result.database)) as database:
        assert database.execute("SELECT followers_list FROM accounts").fetchall() == [("failed",)]


@pytest.mark.parametrize("direction", ["followers", "following"])
async def test_a_crawl_reads_on_past_a_purge_of_spam_accounts(direction, tmp_path, clock):
    follows = fans(1_330) if direction == "followers" else [follow[::-1] for follow in fans(1_330)]
    purged = [f"fan{index}" for index in range(3, 1_328)]
    async with Bluesky(follows, inactive=purged, clock=clock) as bluesky:
        more = {"seeds": [bluesky.did("star")], "direction": direction, "budget": 99}
        result = await crawl(bluesky, tmp_path / "sky.db", clock, **more)
    assert result.edges == 5


@pytest.mark.parametrize(("count", "pages"), [(2_500, 26), (10**9, 1_000)])
async def test_empty_pages_end_where_the_count_does_or_at_a_bound(count, pages, tmp_path, clock):
    cursors = map(str, range(10**6))

    def answer(request):
        if "getFollowers" in request.path:
            return page_of(bluesky, [], next(cursors))
        if request.path.endswith("getProfile"):
            return json_reply({"did": bluesky.did("star"), "followersCount": count})
        return None

    async with Bluesky(fans(1), clock=clock) as bluesky:
        bluesky.intercept = answer
        more = {"seeds": [bluesky.did("star")], "direction": "followers", "budget": 2_000}
        await crawl(bluesky, tmp_path / "sky.db", clock, **more)
    assert sum("getFollowers" in entry.path for entry in bluesky.log) == pages
