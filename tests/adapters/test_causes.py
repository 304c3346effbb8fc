"""Every refusal says in its `cause` why, and in its `host` who refused, however it was passed on."""

import ast
from contextlib import aclosing
from pathlib import Path

import httpx
import pytest

import adapters
from adapters import AdapterError, HostClosed, ListClosed, SourceFailed
from adapters.errors import Cause
from adapters.http.connections import BadCertificate
from adapters.registry import adapter_class
from tests.adapters.http.scripted import Network, in_turn, opened, redirect

BAR_ALL = "User-agent: *\nDisallow: /"
PROXY = "http://proxy.example:3128"
ADDRESSES = {"inner.example": ["10.0.0.1"], "nameless.example": OSError(), "empty.example": []}
OPTIONS = {"skip_hosts": frozenset({"skipped.example"}), "is_forgotten": "erased.example".__eq__}
REFUSED_PLACES = [
    ("https://skipped.example/x", Cause.EXCLUDED, "skipped.example"),
    ("https://erased.example/x", Cause.FORGOTTEN, None),
    ("https://inner.example/x", Cause.PRIVATE, "inner.example"),
    ("http://plain.example/x", Cause.PRIVATE, "plain.example"),
    ("https://nameless.example/x", Cause.NO_ROUTE, "nameless.example"),
    ("https://empty.example/x", Cause.NO_ROUTE, "empty.example"),
]


async def error_of_get(context, url="https://a.example/x"):
    async with opened(context) as client:
        with pytest.raises(AdapterError) as raised:
            await client.get(url)
    return raised.value


async def error_of_seed(source, context, seed):
    async with aclosing(adapter_class(source)(context)) as adapter:
        with pytest.raises(AdapterError) as raised:
            await adapter.resolve(seed)
    return raised.value


@pytest.mark.parametrize(("url", "cause", "host"), REFUSED_PLACES)
@pytest.mark.parametrize("redirected", [False, True])
async def test_a_refused_place_is_named_even_behind_a_redirect(clock, url, cause, host, redirected):
    network = Network(clock, in_turn(redirect(url)), addresses=ADDRESSES)
    error = await error_of_get(network.context(**OPTIONS), "https://a.example/x" if redirected else url)
    assert (error.cause, error.host) == (cause, host)


async def test_a_host_outside_the_only_hosts_is_excluded(clock):
    error = await error_of_get(Network(clock).context(only_hosts=frozenset({"b.example"})))
    assert (error.cause, error.host) == (Cause.EXCLUDED, "a.example")


async def test_robots_txt_behind_a_redirect_names_its_own_host(clock):
    def serve(request):
        if request.url.path != "/robots.txt":
            return redirect("https://b.example/x")
        return httpx.Response(200, text=BAR_ALL if request.headers["host"] == "b.example" else "")

    error = await error_of_get(Network(clock, serve, robots=False).context())
    assert (error.cause, error.host) == (Cause.ROBOTS, "b.example")


@pytest.mark.parametrize("proxy", [None, PROXY])
@pytest.mark.parametrize(
    ("outcome", "cause"),
    [
        (httpx.ConnectError("refused"), Cause.NO_ROUTE),
        (httpx.ConnectTimeout(""), Cause.NO_ROUTE),
        (httpx.ReadError("reset"), Cause.OTHER),
        *((httpx.Response(status), Cause.OTHER) for status in (429, 500, 502)),
    ],
)
async def test_only_a_failure_to_connect_is_a_missing_route(clock, proxy, outcome, cause):
    error = await error_of_get(Network(clock, in_turn(outcome)).context(proxy=proxy))
    assert (error.cause, error.host) == (cause, "a.example")


async def test_a_bad_certificate_on_a_private_address_is_not_followed_by_plain_http(clock):
    failure = httpx.ConnectError("[SSL: CERTIFICATE_VERIFY_FAILED] self-signed certificate")
    network = Network(clock, in_turn(failure), robots=False, addresses=ADDRESSES)
    error = await error_of_get(network.context(allow_private=True), "//inner.example/x")
    assert (type(error), error.host) == (BadCertificate, "inner.example")
    assert [request.url.scheme for request in network.requests] == ["https"]


@pytest.mark.parametrize("source", ["mastodon", "activitypub"])
@pytest.mark.parametrize(("url", "cause", "host"), REFUSED_PLACES)
async def test_a_handle_that_leads_to_a_refused_server_names_that_server(clock, source, url, cause, host):
    link = {"rel": "self", "type": "application/activity+json", "href": url}
    webfinger = httpx.Response(200, json={"subject": "acct:ann@a.example", "links": [link]})
    network = Network(clock, in_turn(webfinger), addresses=ADDRESSES)
    error = await error_of_seed(source, network.context(**OPTIONS), "ann@a.example")
    assert (error.cause, error.host) == (cause, host)
    assert not isinstance(error, HostClosed)


@pytest.mark.parametrize("source", ["mastodon", "activitypub"])
@pytest.mark.parametrize(
    ("robots", "status", "cause"),
    [
        (BAR_ALL, 200, Cause.ROBOTS),
        (None, 401, Cause.LOGIN),
        (None, 404, Cause.NOT_FOUND),
        (None, 410, Cause.DELETED),
    ],
)
async def test_a_fediverse_servers_own_refusals(clock, source, robots, status, cause):
    def serve(request):
        if "nodeinfo" in request.url.path:
            return httpx.Response(200, json={"software": {"name": "mastodon"}})
        return httpx.Response(status, json={"error": "no"})

    context = Network(clock, serve, robots).context()
    error = await error_of_seed(source, context, "https://a.example/users/ann")
    assert isinstance(error, ListClosed)
    assert (error.cause, error.host) == (cause, "a.example")


@pytest.mark.parametrize(
    ("network_options", "options", "cause"),
    [
        ({"robots": BAR_ALL}, {}, Cause.ROBOTS),
        ({}, {"skip_hosts": frozenset({"bsky.app"})}, Cause.EXCLUDED),
        ({"addresses": {"public.api.bsky.app": ["10.0.0.1"]}}, {}, Cause.PRIVATE),
    ],
)
async def test_a_refusal_that_stops_a_bluesky_crawl_keeps_its_cause(clock, network_options, options, cause):
    context = Network(clock, **network_options).context(**options)
    error = await error_of_seed("bluesky", context, "ann.bsky.social")
    assert (type(error), error.cause, error.host) == (SourceFailed, cause, "public.api.bsky.app")


def test_every_error_about_a_server_is_given_its_host():
    """Those left are about text that names no server, an erased host, and the proxy's login."""
    error_names = {error.__name__ for error in subclasses(AdapterError)} - {"_Suspended"}
    root = Path(adapters.__file__).parent
    without_host = set()
    for package in ("http", "fediverse", "mastodon", "activitypub", "bluesky"):
        for path in (root / package).glob("*.py"):
            for function, call in calls(ast.parse(path.read_text()), error_names):
                if "host" not in [keyword.arg for keyword in call.keywords]:
                    without_host.add(function)
    about_text = {"_parse", "escaped", "identify", "parse_actor", "_without_link", "parse_list_link"}
    assert without_host == about_text | {"_no_directory", "_ruled_out", "login_refused"}


def subclasses(base):
    for subclass in base.__subclasses__():
        yield subclass
        yield from subclasses(subclass)


def calls(module, names):
    for function in ast.walk(module):
        if isinstance(function, ast.FunctionDef | ast.AsyncFunctionDef):
            for node in ast.walk(function):
                if isinstance(node, ast.Call) and getattr(node.func, "id", None) in names:
                    yield function.name, node
