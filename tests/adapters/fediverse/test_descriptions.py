"""What the adapters tell beyond a list's keys: hints, profiles, fresh counts, shapes and kinds of seed."""

from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import Account, Context, Hint, ListClosed, Profile, SeedKind, SourceOptions, UnknownAccount
from adapters.fediverse.markup import plain
from adapters.registry import adapter_class
from adapters.values import as_prose
from tests.adapters.fediverse.test_adapters import BOTH, FOLLOWING, bob_as_ann_sees_him, serving
from tests.servers import Host, State

BOB = State(
    name="Bob & <Co>",
    bio='<p>I like <a href="/tags/physics">#<span>physics</span></a>, R&amp;D</p><p>tea</p>',
    fields=(("Work", '<a href="https://lab.example"><span>lab.</span><span>example</span></a>'),),
    bot=True,
)


def offline(source):
    return adapter_class(source)(Context(options=SourceOptions(contact="me@example.org")))


@pytest.mark.parametrize(
    ("state", "days", "hints"),
    [
        ({}, None, 0),
        ({"posts": 0}, None, Hint.DORMANT),
        ({}, 29, Hint.ACTIVE),
        ({"moved_to": "ann"}, 40, Hint.MOVED),
        ({"hidden": True}, 370, Hint.DORMANT | Hint.HIDES_LISTS),
    ],
)
async def test_a_remote_entry_has_hints(clock, state, days, hints):
    last_post = days and str(datetime.fromtimestamp(clock.now(), UTC).date() - timedelta(days))
    states = {"bob": State(last_post=last_post, **state)}
    async with serving(clock, [Host(), Host()], states=states) as (fediverse, adapter):
        assert (await bob_as_ann_sees_him(fediverse, adapter)).hints == hints


@BOTH
async def test_a_look_up_describes_an_account_afresh(clock, source):
    async with serving(clock, [Host()], source) as (fediverse, adapter):
        (ann,) = await adapter.resolve(fediverse.handle("ann"))
        fediverse.change("ann", suspended=True)
        assert (ann.hints, (await adapter.look_up(ann)).hints) == (0, Hint.SUSPENDED)


@BOTH
@pytest.mark.parametrize("wanted", [True, False])
async def test_a_profile_is_plain_text_and_comes_only_when_wanted(clock, source, wanted):
    async with serving(clock, [Host(), Host()], source, {"bob": BOB}, profiles=wanted) as (
        fediverse,
        adapter,
    ):
        entry = await bob_as_ann_sees_him(fediverse, adapter)
        found = await adapter.look_up(entry)
    texts = ("Bob & <Co>", "I like #physics, R&D\ntea", ("Work", "lab.example"), "2025-11-23")
    profile = Profile(*texts, posts=3 if source == "mastodon" else None, bot=True, locked=False)
    assert found.profile == (profile if wanted else None)
    assert entry.profile == (found.profile if source == "mastodon" else None)


@given(st.lists(st.sampled_from(["<p>", "<", ">", "&#0;", "&#xd83d;", "\ud83d", "\x1b", "<a ", "&", "é"])))
def test_any_bio_can_be_stored(parts):
    text = as_prose(plain("".join(parts))) or ""
    assert text.replace("\n", "").isprintable()


@pytest.mark.parametrize(
    ("host", "answered", "requests"),
    [
        (Host(), ["ann", "cy"], [1, 1]),
        (Host(omits_uri=True), ["ann"], [2, 1]),
        (Host("pleroma"), ["ann"], [1, 1]),
        (Host("takahe"), ["ann"], [1, 1]),
        (Host("misskey"), [], [0, 0]),
    ],
)
async def test_fresh_counts_take_about_one_request(clock, host, answered, requests):
    async with serving(clock, [host]) as (fediverse, adapter):
        accounts = [(await adapter.resolve(fediverse.handle(node)))[0] for node in ("ann", "bob", "cy")]
        fediverse.follow("cy", "bob")
        fediverse.unfollow("ann", "cy")
        fediverse.change("bob", deleted=True)
        for expected in requests:
            before = fediverse.requests
            counts = {each.key: each.following for each in await adapter.fetch_counts(accounts)}
            assert counts == {fediverse.uri(node): {"ann": 1, "cy": 2}[node] for node in answered}
            assert fediverse.requests - before == expected


async def test_new_follows_come_first_and_a_remote_count_may_lag(clock):
    async with serving(clock, [Host(), Host()], network={"stale_counts": True}) as (fediverse, adapter):
        fediverse.unfollow("ann", "bob")
        fediverse.follow("ann", "bob")
        fediverse.follow("bob", "cy")
        (ann,) = await adapter.resolve(fediverse.handle("ann"))
        bob, _ = (await adapter.fetch(ann, FOLLOWING, None)).neighbours
        assert (bob.key, bob.following, (await adapter.look_up(bob)).following) == (
            fediverse.uri("bob"),
            0,
            1,
        )


@pytest.mark.parametrize(
    ("software", "size", "newest_first"),
    [("mastodon", 80, True), ("pleroma", 40, False), ("takahe", 80, False), ("misskey", 10, True)],
)
async def test_the_shape_of_a_known_hosts_lists(clock, software, size, newest_first):
    async with serving(clock, [Host(software)]) as (fediverse, adapter):
        shape = adapter.list_shape(*await adapter.resolve(fediverse.handle("ann")))
    assert (shape.page_size, shape.newest_first) == (size, newest_first)


@pytest.mark.parametrize(
    ("path", "name", "size"),
    [
        ("/users/ann", "ann", 80),
        ("/ap/users/115", "ann", 80),
        ("/users/9k2xq0v7ab", "ann", 10),
        ("/users/a3f09k2xq0v70001", None, 10),
        ("/users/astronaut1", "astronaut1", 80),
        ("/profile/ann", "ann", 100),
    ],
)
def test_an_actor_uri_tells_the_shape_on_a_host_not_yet_met(path, name, size):
    account = Account(f"https://a.org{path}", name and f"{name}@a.org", "a.org")
    assert offline("mastodon").list_shape(account).page_size == size


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        (SeedKind.KEY, ["https://a.org/users/ann", "https://a.org/ap/users/7"]),
        (SeedKind.HANDLE, [" @ann@a.org", "ann@a.org", "https://a.org/@ann", "https://a.org/tags/physics"]),
        (SeedKind.SERVER, ["a.org", "https://a.org/", "127.0.0.2:80"]),
        (SeedKind.DOUBTFUL, ["https://a.org/ann", "https://a.org/x/y", "https://www.youtube.com/@ann"]),
        (SeedKind.NONE, ["", "Ann Lee", "3.5", "12:30", "@ann"]),
    ],
)
def test_kinds_of_seed(kind, texts):
    assert {text: offline("mastodon").recognise(text) for text in texts} == dict.fromkeys(texts, kind)


async def test_a_hashtag_seeds_its_recent_authors(clock):
    authors = {f"a{number}": State(tags=("física",)) for number in range(45)}
    network = {"graph": [("ann", author) for author in authors]}
    async with serving(clock, [Host(), Host()], states=authors, network=network) as served:
        fediverse, adapter = served
        link = f"http://{fediverse.hosts[0]}/tags/Física"
        assert {each.key for each in await adapter.resolve(link)} == set(map(fediverse.uri, authors))
        with pytest.raises(UnknownAccount, match="hashtag"):
            adapter.identify(link)
        with pytest.raises(ListClosed, match="no posts") as closed:
            await adapter.resolve(f"http://{fediverse.hosts[0]}/tags/other")
        assert closed.type is UnknownAccount


def tagging(clock, host, token):
    authors = {f"a{number}": State(tags=("x",)) for number in range(100)}
    network = {"graph": [("ann", author) for author in authors]}
    return serving(clock, [host, Host()], states=authors, token=token, network=network)


@pytest.mark.parametrize(
    ("host", "token", "is_local_only"),
    [
        (Host(token="t"), "t", False),
        (Host(), "expired", False),
        (Host(token="t", token_scopes=("read:statuses",), timelines=False), "t", False),
        (Host("takahe", token="t"), "t", False),
        (Host(timelines="local"), None, True),
        (Host(token="t", timelines="local"), "t", True),
    ],
)
async def test_a_hashtag_is_read_as_widely_as_its_server_allows(clock, caplog, host, token, is_local_only):
    async with tagging(clock, host, token) as (fediverse, adapter):
        found = await adapter.resolve(f"http://{fediverse.hosts[0]}/tags/x")
        handles = {fediverse.handle(f"a{number}") for number in range(100)}
        local = {handle for handle in handles if handle.endswith(fediverse.hosts[0])}
    assert 40 < len(local) < 100
    assert {account.handle for account in found} == (local if is_local_only else handles)
    assert ("read:statuses" in caplog.text) is is_local_only


@pytest.mark.parametrize(
    ("host", "token"),
    [(Host(timelines=False), None), (Host(token="t", timelines=False), "t"), (Host("takahe"), None)],
)
async def test_a_closed_timeline_says_that_a_token_would_help_and_leaves_the_host_open(clock, host, token):
    async with tagging(clock, host, token) as (fediverse, adapter):
        with pytest.raises(ListClosed, match="scope read:statuses") as closed:
            await adapter.resolve(f"http://{fediverse.hosts[0]}/tags/x")
    assert (closed.type, closed.value.reason) == (ListClosed, "login_required")
