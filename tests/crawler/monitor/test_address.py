from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.errors import BadInput
from crawler.presentation.monitor.address import Address, names_loopback


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("8750", "127.0.0.1:8750"),
        (":8750", "127.0.0.1:8750"),
        (" LocalHost:0 ", "127.0.0.1:0"),
        ("0.0.0.0:65535", "0.0.0.0:65535"),
        ("[::1]:80", "[::1]:80"),
    ],
)
def test_addresses(text, address):
    assert str(Address.parse(text)) == address


@pytest.mark.parametrize(
    "text",
    ["", "localhost", "127.0.0.1", "65536", "-1", "8_750", "\N{FULLWIDTH DIGIT EIGHT}0", "::1", "::1:80",
     "[::1]", "host.example:80", "http://127.0.0.1:80", "127.0.0.1:", "1:2:80", "9" * 5000, "\x1b[2J:80"],
)  # fmt: skip
def test_a_bad_address_gets_a_short_error_with_examples(text):
    with pytest.raises(BadInput, match=r"127\.0\.0\.1:8750") as caught:
        Address.parse(text)
    assert str(caught.value).isprintable()
    assert len(str(caught.value)) < 250


@given(st.ip_addresses(), st.integers(0, 65_535))
def test_an_address_reads_back(ip, port):
    assert Address.parse(str(Address(ip, port))) == (ip, port)


@given(st.text("0127.:[]%alh \n"))
def test_any_text_is_an_address_or_bad_input(text):
    with suppress(BadInput):
        assert 0 <= Address.parse(text).port <= 65_535


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST.:9", "127.0.0.1:8750", "127.8.0.1", "[::1]:8750"])
def test_loopback_names(host):
    assert names_loopback(host)


@pytest.mark.parametrize(
    "host",
    ["", "other.example", "localhost.other.example", "127.0.0.1.other.example:8750",
     "localhost:1@other.example", "other.example#localhost", "192.0.2.1", "[::1"],
)  # fmt: skip
def test_foreign_names(host):
    assert not names_loopback(host)
