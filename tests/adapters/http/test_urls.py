import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.http import host_of, normal_host, parse_url


@pytest.mark.parametrize(
    ("text", "host"),
    [
        ("Example.ORG.", "example.org"),
        ("example.org:443", "example.org"),
        ("127.0.0.2:8700", "127.0.0.2:8700"),
        ("Bücher.example", "xn--bcher-kva.example"),
        ("faß.example", "xn--fa-hia.example"),
        ("[0:0::1]:8700", "[::1]:8700"),
        *[
            (bad, None)
            for bad in ("", "a b", "a..b", "a:0", "a:99999", "me@a.org", "a.org\n", "a" * 64, "[:]")
        ],
    ],
)
def test_hosts_have_one_spelling(text, host):
    assert normal_host(text) == host


@pytest.mark.parametrize(
    "url",
    ["ftp://a.org/", "https://me@a.org/", "https://a.org\\@b.org/", "https://a.org/\r\nX: y", "https:///x"],
)
def test_unsound_urls_are_rejected(url):
    assert parse_url(url) is None
    assert host_of(url) is None


def test_links_are_resolved_and_escaped():
    page = parse_url("HTTPS://A.org/x/y?page=1#top")
    assert str(page.join("?page=2")) == "https://a.org/x/y?page=2"
    assert str(page.join("/é b%20")) == "https://a.org/%C3%A9%20b%20"
    assert page.join("http://[") is None


@given(st.text("ab1.:-[]@é ", max_size=12), st.text(max_size=20))
def test_whatever_parses_is_stable_and_can_be_sent(authority, rest):
    if url := parse_url(f"https://{authority}/{rest}"):
        assert parse_url(str(url)) == url
        assert httpx.URL(scheme="https", host="a.org", raw_path=url.target.encode("ascii")).host == "a.org"
