"""Each software's ways are read for what they mean, and no end reason is false."""

import pytest

from adapters import (
    Direction,
    EndReason,
    Hint,
    HostClosed,
    HostUnavailable,
    ListClosed,
    UnknownAccount,
)
from tests.adapters.fediverse.test_adapters import BOTH, FOLLOWING, bob_as_ann_sees_him, serving
from tests.servers import TROUBLES, Host, State, html_reply, json_reply


async def pages_of_ann(fediverse, adapter, direction=FOLLOWING):
    """With the requests that the pages took."""
    (ann,) = await adapter.resolve(fediverse.handle("ann"))
    before, pages = fediverse.requests, []
    while not pages or pages[-1].cursor:
        pages.append(await adapter.fetch(ann, direction, pages[-1].cursor if pages else None))
    return pages, fediverse.requests - before


async def failure(clock, step, *arguments):
    """What a step raises, once any pause is over."""
    for _ in range(3):
        with pytest.raises((ListClosed, HostUnavailable)) as raised:
            await step(*arguments)
        await clock.sleep(100)
    return raised.value


def following(number):
    return {"graph": [("ann", f"n{index}") for index in range(number)], "nodes": ["ann"]}


@pytest.mark.parametrize("host", [Host("misskey"), Host("friendica"), Host(lookup=False)])
async def test_software_with_no_open_api_is_read_through_activitypub(clock, host):
    async with serving(clock, [Host(), host]) as (fediverse, adapter):
        bob = await adapter.look_up(await bob_as_ann_sees_him(fediverse, adapter))
        page = await adapter.fetch(bob, Direction.FOLLOWERS, None)
        assert [each.key for each in page.neighbours] == [fediverse.uri("ann")]
        asked_api = any(each.host == bob.host and each.path.startswith("/api") for each in fediverse.log)
        assert asked_api is not host.lookup


@pytest.mark.parametrize("software", ["misskey", "friendica"])
@pytest.mark.parametrize("path", ["", "/tags/physics"])
async def test_a_seed_that_needs_the_missing_api_does_not_close_the_host(clock, software, path):
    async with serving(clock, [Host(software)]) as (fediverse, adapter):
        with pytest.raises(UnknownAccount, match="no open client API"):
            await adapter.resolve(fediverse.hosts[0] + path)


async def test_a_missing_look_up_is_soon_no_longer_tried(clock):
    async with serving(clock, [Host(lookup=False)]) as (fediverse, adapter):
        for node in ("ann", "bob"):
            await adapter.resolve(fediverse.handle(node))
        before = fediverse.requests
        await adapter.resolve(fediverse.uri("cy"))
        assert fediverse.requests == before + 1


@pytest.mark.parametrize(
    ("host", "reason", "requests"),
    [
        (Host("gotosocial"), EndReason.ROBOTS, 1),
        (Host("snac", robots="User-agent: *\nDisallow: /"), EndReason.ROBOTS, 1),
        (Host(robots="User-agent: *\nDisallow: /api"), EndReason.ROBOTS, 2),
        (Host("misskey", nodeinfo=False), EndReason.ROBOTS, 3),
        (Host("pixelfed"), EndReason.LOGIN_REQUIRED, 3),
    ],
)
async def test_refusals_stay_refusals(clock, host, reason, requests):
    async with serving(clock, [Host(), host]) as (fediverse, adapter):
        bob, before = await bob_as_ann_sees_him(fediverse, adapter), fediverse.requests
        with pytest.raises(HostClosed) as closed:
            await adapter.look_up(bob)
        assert (closed.value.reason, fediverse.requests - before) == (reason, requests)


@BOTH
@pytest.mark.parametrize("trouble", TROUBLES)
@pytest.mark.parametrize("software", ["mastodon", "misskey"])
@pytest.mark.parametrize("met", [False, True])
async def test_a_hosts_trouble_is_a_failure_unless_it_looks_like_absence(
    clock, source, trouble, software, met
):
    if (trouble, software, source) == ("unfederated", "mastodon", "mastodon"):
        software = "sharkey"  # Mastodon's client API would go on working
    async with serving(clock, [Host(software)], source) as (fediverse, adapter):
        steps = [(adapter.resolve, fediverse.handle("cy")), (adapter.resolve, fediverse.uri("cy"))]
        if met:
            steps.append((adapter.fetch, *await adapter.resolve(fediverse.handle("ann")), FOLLOWING, None))
        fediverse.trouble(fediverse.hosts[0], trouble)
        for step in steps:
            error = await failure(clock, *step)
            looks_like_absence = met and trouble in ("parked_404", "parked_410")
            reason = EndReason.GONE if looks_like_absence else EndReason.FAILED
            assert getattr(error, "reason", EndReason.FAILED) is reason
            assert looks_like_absence or "spelling" not in str(error)
            assert trouble != "unfederated" or "federation off" in str(error)


@BOTH
@pytest.mark.parametrize("software", ["mastodon", "pleroma", "takahe", "misskey"])
async def test_a_servers_own_word_makes_an_account_gone(clock, source, software):
    async with serving(clock, [Host(software)], source) as (fediverse, adapter):
        with pytest.raises(UnknownAccount, match="spelling"):
            await adapter.resolve(f"nobody@{fediverse.hosts[0]}")
        (ann,) = await adapter.resolve(fediverse.handle("ann"))
        fediverse.change("ann", deleted=True)
        for step in (adapter.look_up(ann), adapter.fetch(ann, FOLLOWING, None)):
            with pytest.raises(UnknownAccount):
                await step


@BOTH
async def test_a_webfinger_that_names_nobody_is_a_failure(clock, source):
    async with serving(clock, [Host("wordpress", webfinger=False)], source) as (fediverse, adapter):
        assert (await failure(clock, adapter.resolve, fediverse.handle("ann"))).reason is EndReason.FAILED
        assert (await adapter.resolve(fediverse.uri("ann")))[0].handle == fediverse.handle("ann")


async def test_a_missing_collection_does_not_make_its_owner_gone(clock):
    async with serving(clock, [Host()], "activitypub") as (fediverse, adapter):
        fediverse.intercept = lambda request: "/following" in request.path and json_reply({}, 404)
        assert (await failure(clock, pages_of_ann, fediverse, adapter)).reason is EndReason.FAILED


@BOTH
async def test_bookwyrms_flag_hides_both_lists_though_they_are_served(clock, source):
    async with serving(clock, [Host("bookwyrm")], source, {"ann": State(hidden=True)}) as (
        fediverse,
        adapter,
    ):
        (ann,) = await adapter.resolve(fediverse.handle("ann"))
        before = fediverse.requests
        assert [(await adapter.fetch(ann, each, None)).end for each in Direction] == [EndReason.HIDDEN] * 2
        assert (fediverse.requests, ann.hints) == (before, Hint.HIDES_LISTS)

        (cy,) = await adapter.resolve(fediverse.handle("cy"))
        assert [each.key for each in (await adapter.fetch(cy, FOLLOWING, None)).neighbours] == [ann.key]


@BOTH
async def test_an_admins_bar_holds_behind_cloudflare(clock, source):
    host = Host(robots="User-agent: *\nDisallow: /", cloudflare=True)
    async with serving(clock, [host], source) as (fediverse, adapter):
        assert (await failure(clock, adapter.resolve, fediverse.handle("ann"))).reason is EndReason.ROBOTS
        assert [entry.path for entry in fediverse.log] == ["/robots.txt"]


async def test_web_pages_in_place_of_collections_come_with_advice(clock):
    async with serving(clock, [Host("takahe")], "activitypub") as (fediverse, adapter):
        assert "--source mastodon" in str(await failure(clock, pages_of_ann, fediverse, adapter))


@BOTH
@pytest.mark.parametrize(
    ("host", "end"),
    [
        (Host(), "complete"),
        (Host(hidden_counts=True), "hidden"),
        (Host("snac", hidden_counts=True), "hidden"),
    ],
)
async def test_an_empty_list_is_complete_only_with_a_true_count_of_0(clock, source, host, end):
    async with serving(clock, [host], source, network=following(0)) as (fediverse, adapter):
        (ann,) = await adapter.resolve(fediverse.handle("ann"))
        copied_from_elsewhere = ann._replace(following=0)
        assert (await adapter.fetch(copied_from_elsewhere, FOLLOWING, None)).end == end


@pytest.mark.parametrize(
    ("software", "length", "requests"),
    [
        *[("takahe", 3, 1), ("takahe", 80, 2), ("takahe", 81, 2), ("pleroma", 3, 1), ("pleroma", 41, 3)],
        *[("wordpress", 0, 1), ("wordpress", 20, 1), ("wordpress", 41, 3)],
    ],
)
async def test_no_request_is_spent_on_a_page_that_can_bring_nothing(clock, software, length, requests):
    async with serving(clock, [Host(software)], network=following(length)) as (fediverse, adapter):
        pages, spent = await pages_of_ann(fediverse, adapter)
        assert (sum(len(page.neighbours) for page in pages), pages[-1].end) == (length, EndReason.COMPLETE)
        assert spent == requests


@pytest.mark.parametrize(
    ("links", "cursor"),
    [
        ({"next": "since_id=9", "prev": "max_id=4"}, "max_id=4"),
        ({"next": "min_id=9"}, None),
        ({"next": "since_id=9", "prev": "since_id=9"}, None),
        ({"next": "max_id=10"}, None),
        ({"next": "page=1"}, None),
    ],
)
async def test_a_next_page_that_leads_backwards_does_not_complete_a_list(clock, links, cursor):
    async with serving(clock, [Host()]) as (fediverse, adapter):
        (ann,) = await adapter.resolve(fediverse.handle("ann"))
        reply = json_reply([{"id": "7", "acct": "cy"}])
        reply.headers["Link"] = ", ".join(f'</list?{query}>; rel="{rel}"' for rel, query in links.items())
        fediverse.intercept = lambda request: reply
        page = await adapter.fetch(ann, FOLLOWING, "/list?max_id=5&page=2")
        assert len(page.neighbours) == 1
        assert page.cursor == f"/list?{cursor}" if cursor else (page.cursor, page.end) == (None, "failed")


async def test_a_collection_that_leads_backwards_is_not_complete(clock):
    async with serving(clock, [Host()], "activitypub") as (fediverse, adapter):
        (ann,) = await adapter.resolve(fediverse.handle("ann"))
        fediverse.intercept = lambda request: json_reply({"orderedItems": [], "next": "/list?page=0"})
        page = await adapter.fetch(ann, FOLLOWING, "/list?page=1")
        assert (page.cursor, page.end) == (None, EndReason.FAILED)


@pytest.mark.parametrize("name", ["example.test", None], ids=["parent", "unrelated"])
@pytest.mark.parametrize(("source", "software"), [("mastodon", "mastodon"), ("activitypub", "pleroma")])
async def test_a_split_domain_is_learned_once_a_host(clock, source, software, name):
    host = Host(software, name=name, split_domain=True)
    async with serving(clock, [host], source) as (fediverse, adapter):
        for node in ("ann", "bob", "cy"):
            (found,) = await adapter.resolve(fediverse.uri(node))
            assert found.handle == fediverse.handle(node)
            assert f"acct:{found.handle}" in (found.aliases if name else found.loose_names)
        assert sum("webfinger" in entry.path for entry in fediverse.log) == 1


async def test_a_directory_on_a_split_domain_has_the_right_handles(clock):
    async with serving(clock, [Host(split_domain=True)]) as (fediverse, adapter):
        handles = {account.handle for account in await adapter.resolve(fediverse.hosts[0])}
        assert handles == set(map(fediverse.handle, fediverse.people))


async def test_a_samples_https_is_heeded(clock):
    async with serving(clock, [Host()]) as (fediverse, adapter):
        adapter.identify(fediverse.profile_url("ann").replace("http:", "https:"))
        assert adapter.context.notes.recall(fediverse.hosts[0])["expect_tls"]


async def test_software_that_an_outage_hid_is_found_out_later(clock):
    async with serving(clock, [Host("friendica")]) as (fediverse, adapter):
        fediverse.trouble(fediverse.hosts[0], "parked_404")
        with pytest.raises(ListClosed):
            await adapter.resolve(fediverse.uri("ann"))
        fediverse.trouble(fediverse.hosts[0], None)
        assert (await adapter.resolve(fediverse.uri("ann")))[0].ref


async def test_a_broken_webfinger_does_not_shut_a_host_out(clock):
    async with serving(clock, [Host()]) as (fediverse, adapter):
        fediverse.intercept = lambda request: "webfinger" in request.path and html_reply(500)
        assert (await adapter.resolve(fediverse.uri("ann")))[0].handle == fediverse.handle("ann")


@pytest.mark.parametrize(
    ("source", "software", "state", "consent", "opted_out"),
    [
        ("mastodon", "mastodon", State(opt_out="field"), "default", True),
        ("activitypub", "mastodon", State(opt_out="field"), "default", True),
        ("mastodon", "misskey", State(opt_out="signin"), "default", True),
        ("mastodon", "misskey", State(), "default", False),
        ("mastodon", "mastodon", State(opt_out="#nobot", suspended=True), "default", None),
        ("activitypub", "mastodon", State(opt_out="#nobot", suspended=True), "default", None),
        ("activitypub", "takahe", State(), "strict", False),
        ("activitypub", "takahe", State(discoverable=False), "strict", True),
        ("mastodon", "mastodon", State(opt_out="#nobot", discoverable=False), "strict", True),
    ],
)
async def test_consent(clock, source, software, state, consent, opted_out):
    async with serving(clock, [Host(software)], source, {"ann": state}, consent=consent) as served:
        fediverse, adapter = served
        (ann,) = await adapter.resolve(fediverse.handle("ann"))
    assert ann.opted_out is opted_out
    assert bool(ann.hints & Hint.UNDISCOVERABLE) == (opted_out is True and not state.opt_out)
