"""An adapter reports what one step met, and an outage teaches it nothing that lasts."""

from contextlib import suppress

import pytest

from adapters import AdapterError, Cause, EndReason, Hint, HostClosed, ListClosed, UnknownAccount
from adapters.errors import HostDown
from adapters.rate import DAY, MINUTE, WEEK
from tests.adapters.fediverse.test_adapters import BOTH, FOLLOWING, serving
from tests.servers import Host, html_reply, json_reply, text_reply
from tests.servers.wire import Reply


def answer(fediverse, part, reply):
    """Gives `reply` to every request with `part` in its path."""
    fediverse.intercept = lambda request: reply if part in request.path else None


async def find(fediverse, adapter, node="ann"):
    (account,) = await adapter.resolve(fediverse.handle(node))
    return account


async def error_of(step):
    with pytest.raises(AdapterError) as raised:
        await step
    return raised.value


def is_block(error):
    return (type(error), error.reason, error.cause) == (HostClosed, EndReason.FAILED, Cause.BLOCKED)


@BOTH
@pytest.mark.parametrize("nodeinfo", [True, False])
async def test_a_check_asks_for_nodeinfo_each_time_if_the_host_has_it(clock, source, nodeinfo):
    async with serving(clock, [Host(nodeinfo=nodeinfo)], source) as (fediverse, adapter):
        await adapter.check_host(fediverse.hosts[0])
        assert fediverse.requests == 0
        ann = await find(fediverse, adapter)
        fediverse.log.clear()
        for _ in range(2):
            await adapter.check_host(ann.host)
        assert [entry.path for entry in fediverse.log] == ["/nodeinfo/2.0"] * 2 * nodeinfo


async def test_a_check_goes_where_nodeinfo_was_found(clock):
    async with serving(clock, [Host()]) as (fediverse, adapter):
        link = {
            "rel": "http://nodeinfo.diaspora.software/ns/schema/2.1",
            "href": f"http://{fediverse.hosts[0]}/ni",
        }
        replies = {
            "/nodeinfo/2.0": html_reply(404),
            "/.well-known/nodeinfo": json_reply({"links": [link]}),
            "/ni": json_reply({"software": {"name": "mastodon"}}),
        }
        fediverse.intercept = lambda request: replies.get(request.path)
        ann = await find(fediverse, adapter)
        fediverse.log.clear()
        await adapter.check_host(ann.host)
        assert [entry.path for entry in fediverse.log] == ["/ni"]


@pytest.mark.parametrize(
    "reply", [html_reply(404), json_reply({}, 404), html_reply(), json_reply({"a": 1}), Reply(200, b"{x}")]
)
async def test_a_check_that_meets_junk_says_that_the_host_is_down(clock, reply):
    async with serving(clock, [Host()]) as (fediverse, adapter):
        ann = await find(fediverse, adapter)
        answer(fediverse, "/", reply)
        before = fediverse.requests
        assert isinstance(await error_of(adapter.check_host(ann.host)), HostDown)
        assert fediverse.requests == before + 1


@BOTH
@pytest.mark.parametrize("met", [False, True])
async def test_a_gateways_404_for_robots_txt_does_not_lift_the_rules(clock, source, met):
    async with serving(clock, [Host()], source) as (fediverse, adapter):
        if met:
            await find(fediverse, adapter)
            await clock.sleep(DAY)
        fediverse.trouble(fediverse.hosts[0], "parked_404")
        await error_of(find(fediverse, adapter))
        if met:
            await error_of(adapter.check_host(fediverse.hosts[0]))
        else:
            await clock.sleep(3 * MINUTE)

        fediverse.trouble(fediverse.hosts[0], None)
        answer(fediverse, "/robots.txt", text_reply("User-agent: *\nDisallow: /"))
        assert (await error_of(find(fediverse, adapter))).cause is Cause.ROBOTS


@BOTH
@pytest.mark.parametrize("trouble", ["parked_200", "parked_404", "parked_410"])
@pytest.mark.parametrize("spelling", ["handle", "uri"])
async def test_two_look_ups_on_a_parked_domain_cost_at_most_ten_requests(clock, source, trouble, spelling):
    async with serving(clock, [Host(trouble=trouble)], source) as (fediverse, adapter):
        for node in ("ann", "cy"):
            error = await error_of(adapter.resolve(getattr(fediverse, spelling)(node)))
            assert (type(error), error.reason) == (ListClosed, EndReason.FAILED)
            await clock.sleep(3 * MINUTE)
        assert fediverse.requests <= 10


@BOTH
@pytest.mark.parametrize("status", [400, 403])
async def test_an_error_page_is_a_block_on_every_kind_of_request(clock, source, status):
    async with serving(clock, [Host()], source) as (fediverse, adapter):
        ann = await find(fediverse, adapter)
        answer(fediverse, "/following", html_reply(status))
        assert is_block(await error_of(adapter.fetch(ann, FOLLOWING, None)))

        answer(fediverse, "/", html_reply(status))
        steps = [adapter.look_up(ann), find(fediverse, adapter, "cy"), adapter.check_host(ann.host)]
        if source == "mastodon":
            steps += [
                adapter.fetch_counts([ann]),
                adapter.resolve(ann.host),
                adapter.resolve(f"{ann.host}/tags/x"),
            ]
        for step in steps:
            assert is_block(await error_of(step))
        assert adapter.wait(ann.host, continuation=False) < 2


@pytest.mark.parametrize("reply", [json_reply({"error": "Forbidden"}, 403), Reply(403, b"", "text/html")])
async def test_a_collections_own_403_hides_it_for_the_time_being(clock, reply):
    async with serving(clock, [Host()], "activitypub") as (fediverse, adapter):
        ann = await find(fediverse, adapter)
        answer(fediverse, "/following", reply)
        error = await error_of(adapter.fetch(ann, FOLLOWING, None))
        assert (type(error), error.reason, error.cause) == (ListClosed, EndReason.HIDDEN, Cause.BLOCKED)


async def test_takahe_is_asked_by_handle_for_an_account_that_it_has_lost(clock):
    async with serving(clock, [Host("takahe")]) as (fediverse, adapter):
        ann = await find(fediverse, adapter)
        fediverse.change("ann", deleted=True)
        assert isinstance(await error_of(adapter.look_up(ann._replace(handle=None))), UnknownAccount)
        assert [entry.status for entry in fediverse.log[-2:]] == [400, 410]
        assert adapter.wait(ann.host, continuation=False) < 2


@pytest.mark.parametrize("host", [Host(), Host(omits_uri=True), Host("pleroma"), Host("takahe")])
@pytest.mark.parametrize("reply", [json_reply({}, 404), html_reply(404), json_reply({}, 410)])
@pytest.mark.parametrize("part", ["/following", "/api/"])
async def test_a_missing_list_of_a_living_account_is_a_failure(clock, host, reply, part):
    async with serving(clock, [host]) as (fediverse, adapter):
        ann = await find(fediverse, adapter)
        answer(fediverse, part, reply)
        assert (await error_of(adapter.fetch(ann, FOLLOWING, None))).reason is EndReason.FAILED


async def test_a_missing_list_of_a_suspended_account_shows_its_owner(clock):
    async with serving(clock, [Host()]) as (fediverse, adapter):
        ann = await find(fediverse, adapter)
        fediverse.change("ann", suspended=True)
        answer(fediverse, "/following", json_reply({}, 404))
        page = await adapter.fetch(ann, FOLLOWING, None)
        assert (page.end, page.subject.key) == (EndReason.GONE, ann.key)
        assert page.subject.hints & Hint.SUSPENDED


@pytest.mark.parametrize("has_answered", [False, True])
async def test_an_outage_does_not_make_a_server_too_old_for_batches(clock, has_answered):
    async with serving(clock, [Host()]) as (fediverse, adapter):
        accounts = [await find(fediverse, adapter, node) for node in ("ann", "cy")]
        if has_answered:
            await adapter.fetch_counts(accounts)
        answer(fediverse, "/", json_reply({}, 404))
        if has_answered:
            assert (await error_of(adapter.fetch_counts(accounts))).reason is EndReason.FAILED
        else:
            assert await adapter.fetch_counts(accounts) == []

        fediverse.intercept = None
        assert len(await adapter.fetch_counts(accounts)) == 2


@pytest.mark.parametrize(
    ("host", "part", "wait"),
    [
        (Host("friendica"), "nodeinfo", 0),
        (Host("misskey"), "nodeinfo", 0),
        (Host(), "nodeinfo", WEEK),
        (Host(), "/api/", DAY),
        (Host("takahe"), "/api/", 0),
        (Host(split_domain=True), "webfinger", DAY),
        (Host(split_domain=True, host_meta_only=True), "/", 0),
    ],
)
@pytest.mark.parametrize("status", [404, 500, 502])
async def test_what_an_outage_taught_does_not_last(clock, host, part, wait, status):
    async def what_is_known(fediverse, adapter):
        (ann,) = await adapter.resolve(fediverse.uri("ann"))
        assert ann.handle == fediverse.handle("ann")
        assert (await find(fediverse, adapter)).key == ann.key
        return ann.ref, adapter.context.notes.recall(ann.host)["software"]

    async with serving(clock, [host]) as (fediverse, adapter):
        healthy = await what_is_known(fediverse, adapter)
    async with serving(clock, [host]) as (fediverse, adapter):
        answer(fediverse, part, html_reply(status))
        for seed in (fediverse.uri("ann"), fediverse.uri("cy"), fediverse.handle("bob")) * 3:
            with suppress(AdapterError):
                await adapter.resolve(seed)

        fediverse.intercept = None
        await clock.sleep(wait + MINUTE)
        assert await what_is_known(fediverse, adapter) == healthy
