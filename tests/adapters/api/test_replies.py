"""Replies of many shapes, each read by a small description."""

import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import Account, AdapterError, Context, Direction, ListClosed, SourceOptions
from adapters.api.adapter import ApiAdapter
from adapters.testing import VirtualClock, run_virtual

START = """
url = "https://api.example"
directed = false
look_up.key = "/people/{key}"
account.key = "id"
following.url = "/people/{key}/friends"
following.entries = "friends"
"""
IDS = 'following.account = "{id: @}"\n'
PAGES = IDS + '[paging]\nkind = "page"\nsize = 2\n'


def opened(source, answer):
    ours = {"own": {"url": "https://api.example"}, "own_hosts": frozenset(["api.example"])}
    options = SourceOptions(contact="me@example.org", profiles=True, **ours)
    transport = httpx.MockTransport(answer)
    return ApiAdapter(
        Context(argument=str(source), options=options, clock=VirtualClock(), transport=transport)
    )


@pytest.fixture
def read(tmp_path):
    """Reads a whole list from some replies, and gives its keys and the query of each request."""

    async def run(description, replies):
        queries = []

        def answer(request):
            queries.append(request.url.query.decode())
            reply = replies[len(queries) - 1]
            return httpx.Response(204) if reply is None else httpx.Response(200, json=reply)

        (tmp_path / "a.toml").write_text(START + description)
        adapter = opened(tmp_path / "a.toml", answer)
        pages = [await adapter.fetch(Account("1"), Direction.FOLLOWING, None)]
        while pages[-1].cursor:
            pages.append(await adapter.fetch(Account("1"), Direction.FOLLOWING, pages[-1].cursor))
        return "".join(account.key for page in pages for account in page.neighbours), queries

    return run


@pytest.mark.parametrize(
    ("description", "replies", "keys", "queries"),
    [
        (IDS, [{"friends": [2, "3", None]}], "23", [""]),
        (PAGES, [{"friends": [2]}, None], "2", ["page=1", "page=2"]),
        (
            PAGES + "short_page_ends = true",
            [{"friends": [2, 3]}, {"friends": [4]}],
            "234",
            ["page=1", "page=2"],
        ),
        (
            PAGES + 'first = 0\nparameter = "p"\nmore = "more"',
            [{"friends": [], "more": True}, {"friends": [2, 3], "more": False}],
            "23",
            ["p=0", "p=1"],
        ),
        (
            PAGES.replace('"page"', '"cursor"') + 'next = "friends[-1]"',
            [{"friends": [2, 3]}, {"friends": []}],
            "23",
            ["", "cursor=3"],
        ),
    ],
)
async def test_a_list_is_read_to_its_end(read, clock, description, replies, keys, queries):
    assert await read(description, replies) == (keys, queries)


@pytest.mark.parametrize(
    ("description", "reply", "message"),
    [
        ("", {"friends": [{"uid": 2}]}, "The entry of following has: uid"),
        (PAGES + 'more = "more"', {"friends": [2]}, 'paging.more = "more" finds nothing'),
        (PAGES + 'more = "more"\nnext = "next"', {"friends": [2], "more": True}, "paging.next"),
        (PAGES + 'next = "next"', {"friends": [2], "next": {"page": 2}}, r"has: friends, next, next\.page"),
    ],
)
async def test_a_reply_that_is_misread_does_not_pass_for_a_complete_list(
    read, clock, description, reply, message
):
    with pytest.raises(ListClosed, match=message):
        await read(description, [reply])


NAMES = ["id", "login", "data", "next", "paperId", "citedPaper", "externalIds", "DOI", "created", "location"]
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(NAMES), inner),
    max_leaves=12,
)


@pytest.mark.slow
@given(st.sampled_from(["gitea", "github", "semantic-scholar"]), JSON)
def test_any_reply_gives_text_keys_or_an_adapter_s_error(name, document):
    async def read_it():
        adapter = opened(name, lambda request: httpx.Response(200, json=document))
        try:
            page = await adapter.fetch(Account("1", "ann"), Direction.FOLLOWING, None)
        except AdapterError:
            return
        assert all(isinstance(account.key, str) for account in page.neighbours)

    run_virtual(read_it())
