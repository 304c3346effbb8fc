"""What `HttpAdapter` does for a plug-in."""

import httpx
import pytest

from adapters import (
    Account,
    BadInput,
    Cause,
    Context,
    HostClosed,
    HttpAdapter,
    ListClosed,
    Page,
    RateLimited,
    SourceOptions,
    UnknownAccount,
)

TOKENS = {"api.example": "s3cret", "other.example": "another"}


class Api(HttpAdapter):
    headers = {"accept": "application/vnd.club", "X-Version": "2"}
    token_header = "X-Api-Key: {token}"
    statuses = {403: "hidden", "403 Slow Down": "rate_limit", "400 no such": "gone", 409: "unavailable"}

    async def resolve(self, seed):
        return [Account(seed)]

    async def fetch(self, account, direction, cursor):
        return Page([])


def opened(clock, answer=None, *, url="https://api.example/v1/", robots="", **options):
    """An adapter, and the requests that it has sent apart from those for robots.txt."""
    sent = []

    def serve(request):
        if request.url.path == "/robots.txt":
            assert "x-api-key" not in request.headers
            return httpx.Response(200, text=robots)
        sent.append(request)
        return answer(request) if answer else httpx.Response(200, json={})

    options = SourceOptions(**{"contact": "me@example.org", "tokens": TOKENS, **options})
    return Api(
        Context(argument=url, options=options, clock=clock, transport=httpx.MockTransport(serve))
    ), sent


async def test_values_are_escaped_and_headers_are_sent(clock):
    api, sent = opened(clock)
    await api.get("/users/{}/list?a=1", "../é?x=1#", after="a&b=c", ids=[1, 2], absent=None)
    assert str(sent[0].url) == (
        "https://api.example/v1/users/..%2F%C3%A9%3Fx%3D1%23/list?a=1&after=a%26b%3Dc&ids=1&ids=2"
    )
    assert sent[0].headers.get_list("accept") == ["application/vnd.club"]
    assert (sent[0].headers["x-version"], sent[0].headers["x-api-key"]) == ("2", "s3cret")
    assert "authorization" not in sent[0].headers
    for name in ("", ".", ".."):
        with pytest.raises(UnknownAccount):
            await api.get("/users/{}", name)


def test_an_argument_replaces_the_usual_address_only_if_it_is_one():
    class Hosted(Api):
        url = "https://api.example"

    options = SourceOptions(contact="me@example.org")
    arguments = ("", "chess", "https://other.example")
    adapters = [Hosted(Context(argument=argument, options=options)) for argument in arguments]
    assert [adapter.host for adapter in adapters] == ["api.example", "api.example", "other.example"]
    assert len({adapter.fingerprint for adapter in adapters}) == 3


async def test_no_token_follows_a_link_or_a_redirect_to_another_host(clock):
    def answer(request):
        if request.url.path == "/v1/moved":
            return httpx.Response(302, headers={"Location": "https://other.example/there"})
        return httpx.Response(200, json={})

    api, sent = opened(clock, answer)
    for path in (
        "https://other.example/next",
        "//api.example:8443/next",
        "/moved",
        "http://api.example/next",
    ):
        await api.get(path)
    with_token = [str(request.url) for request in sent if "x-api-key" in request.headers]
    assert len(sent) == 5
    assert with_token == ["https://api.example/v1/moved", "https://api.example/next"]


async def test_another_host_s_refusal_says_nothing_of_our_own(clock):
    api, _ = opened(clock, lambda request: httpx.Response(404), skip_hosts=frozenset(["barred.example"]))
    for link in ("https://other.example/next", "https://barred.example/next"):
        with pytest.raises(ListClosed) as raised:
            await api.get(link)
        assert type(raised.value) is ListClosed


@pytest.mark.parametrize(
    ("reply", "error", "cause"),
    [
        (httpx.Response(404), "UnknownAccount", Cause.NOT_FOUND),
        (httpx.Response(400, json={"error": "No such member"}), "UnknownAccount", Cause.NOT_FOUND),
        (httpx.Response(400, json={"error": "Bad page"}), "ListClosed", Cause.OTHER),
        (httpx.Response(401, json={"message": "s3cret is stale"}), "HostClosed", Cause.LOGIN),
        (httpx.Response(403, json={}), "ListClosed", Cause.HIDDEN),
        (httpx.Response(403, html="<html>Attention</html>"), "HostClosed", Cause.BLOCKED),
        (httpx.Response(409), "HostUnavailable", Cause.OTHER),
    ],
)
async def test_what_a_refusal_means(clock, reply, error, cause):
    api, _ = opened(clock, lambda request: reply)
    with pytest.raises(Exception, match=r"api\.example") as raised:
        await api.get("/list")
    assert (type(raised.value).__name__, raised.value.cause) == (error, cause)
    assert "s3cret" not in str(raised.value)


@pytest.mark.parametrize(
    ("headers", "words", "seconds"),
    [
        ({"Retry-After": "90"}, "", 91),
        ({"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": "600"}, "", 601),
        ({"X-RateLimit-Remaining": "9", "X-RateLimit-Reset": "600"}, "Please slow down", 60),
    ],
)
async def test_a_403_that_is_a_rate_limit_pauses_the_host_and_is_not_replayed(clock, headers, words, seconds):
    replies = [httpx.Response(200, json={}), httpx.Response(403, headers=headers, json={"message": words})]
    api, _ = opened(clock, lambda request: replies.pop())
    with pytest.raises(RateLimited), api.step():
        await api.get("/list")
    assert api.wait(api.host, continuation=False) == pytest.approx(seconds)
    await clock.sleep(seconds)
    assert (await api.get("/list")).json() == {}


async def test_robots_txt_and_the_guards_hold(clock):
    api, sent = opened(clock, robots="User-agent: *\nDisallow: /v1/")
    with pytest.raises(ListClosed, match=r"robots\.txt"):
        await api.get("/list")
    assert sent == []

    api, sent = opened(clock, url="https://127.0.0.1")
    with pytest.raises(HostClosed, match="private address"):
        await api.get("/list")
    assert sent == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"url": ""}, "Say where the API is"),
        ({"url": "https://me:s3cret@api.example"}, "no login or query"),
        ({"url": "http://api.example"}, "--allow-private"),
        ({"contact": None}, "--contact"),
        ({"consent": "strict"}, "no opt-in"),
    ],
)
def test_what_cannot_work_is_refused_at_once(clock, options, message):
    with pytest.raises(BadInput, match=message):
        opened(clock, **options)
