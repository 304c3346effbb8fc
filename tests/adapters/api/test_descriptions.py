"""What a description may hold, and what is said when it is wrong."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from adapters import BadInput
from adapters.api.loading import load_description
from adapters.api.paths import JsonPath
from adapters.api.records import RecordReader, as_moment

PAGE = (Path(__file__).parents[3] / "docs/guides/apis.md").read_text()
EXAMPLE = re.search(r"```toml\n(.*?)```", PAGE, re.S)[1]


@pytest.fixture
def load(tmp_path):
    def loaded(text, encoding="utf-8"):
        (tmp_path / "club.toml").write_text(text, encoding, newline="")
        return load_description(str(tmp_path / "club.toml"))

    return loaded


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('handle = "login"', 'handel = "login"', r"line 5: account\.handel: .* nearest is handle"),
        ('key = "id"\n', "", r"line 3: account\.key: it is missing"),
        ('"about"', '"a..b"', r"line 7: account\.bio: it is not a JMESPath"),
        ('"about"', '"a || open(b)"', "no function named open"),
        ('"about"', '"length(a, b)"', "Expected 1 argument"),
        ('"about"', "about", r"not valid TOML.*line 7"),
        ('"about"', "\N{LEFT DOUBLE QUOTATION MARK}about", "curly quotes"),
        ("size = 100", "size =\N{NO-BREAK SPACE}100", "no-break space"),
        ("[account]", "```toml\n[account]", "backticks"),
        ("size = 100", 'size = "100"', r"line 22: paging\.size: it must be a whole number"),
        ("size = 100", 'size = 100\nrate = "1/1s"', "line 23: paging.rate: .*above the first table"),
        ('"cursor"', '"pages"', r"line 21: paging\.kind: it must be 'link', "),
        ('"cursor"', '"link"', 'line 20: paging: next does not go with kind = "link"'),
        ('next = "meta.next_cursor"', "", "needs next"),
        ("/members/{handle}", "/members/{name}", r"line 10: look_up\.handle\.url: there is no \{name\}"),
        ("/members/{handle}", "/members/{handle.__class__}", "there is no"),
        ("/members/{handle}", "/members/{handle!r}", "only a name"),
        ("/members/{handle}", "/members/ann", r"must name its account with \{handle\}"),
        ("/members/{handle}", "https://{handle}.example/", "beginning with /"),
        ("followers?", "followers?cursor=1&", r"line 13: followers\.url: leave out cursor"),
        ("[account]", "directed = false\n[account]", "line 13: followers: with directed = false"),
        ("[account]", 'rate = "fast"\n[account]', "line 3: rate: 'fast' is not a rate"),
        ("[account]", '[statuses]\n500 = "gone"\n[account]', r"line 4: statuses\.500: write a status"),
        ("[account]", '[statuses]\n403 = "nope"\n[account]', r"statuses\.403: it must be 'gone', "),
        ("[account]", '[headers]\nHost = "a.example"\n[account]', "Host cannot be set"),
        ("[account]", '[headers]\nX-HTTP-Method-Override = "DELETE"\n[account]', "cannot be set"),
        ("[account]", '[headers]\nAccept = "a\\r\\nHost: b"\n[account]', "one line of ASCII"),
    ],
)
def test_an_error_names_the_line_and_the_key(load, old, new, message):
    with pytest.raises(BadInput, match=message):
        load(EXAMPLE.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[account]", '[headers]\nAuthorization = "Bearer s3cret"\n[account]'),
        ("[account]", '[headers]\nX-Api-Key = "s3cret"\n[account]'),
        ("[account]", 'token_header = "X-Api-Key: s3cret"\n[account]'),
        ("[account]", 'token = "s3cret"\n[account]'),
        ("https://", "https://me:s3cret@"),
        ("followers?", "followers?api_key=s3cret&"),
    ],
)
def test_a_secret_is_refused_and_not_repeated(load, old, new):
    with pytest.raises(BadInput, match=r"line \d+") as raised:
        load(EXAMPLE.replace(old, new))
    assert "s3cret" not in str(raised.value)
    assert raised.value.__context__ is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_the_same(load, encoding):
    saved = EXAMPLE.replace("\n", "\r\n")
    assert load(saved, encoding).network_digest() == load(EXAMPLE).network_digest()
    with pytest.raises(BadInput, match="line 22"):
        load(saved.replace("= 100", "= 0"), encoding)


def test_an_unknown_name_lists_the_shipped_ones():
    with pytest.raises(BadInput, match="api:gitea, api:github, api:semantic-scholar"):
        load_description("gitlab")


@pytest.mark.parametrize("record", [None, [], "x", {"id": True}, {"id": 1.5}, {"id": "a\nb"}, {"id": {}}])
def test_a_record_with_no_usable_key_is_nobody(load, record):
    assert (
        RecordReader(load(EXAMPLE).account, "", needs_handle=False).account(record, with_profile=True) is None
    )


def test_a_profile_is_whole_only_with_all_that_match_reads(load):
    table = load(EXAMPLE.replace('bio = "about"', 'bio = "more.about"\nname = "name"\nhtml = true')).account
    reader = RecordReader(table, "", needs_handle=False)
    assert not reader.holds_profile({"id": 1, "name": "Ann", "more": {}})
    assert reader.holds_profile({"id": 1, "name": "Ann", "more": {"about": None}})
    record = {"id": 1, "more": {"about": "<p>Tea &amp; <b>cake</b></p>"}, "counts": {"followers": "12"}}
    account = reader.account(record, with_profile=True)
    assert (account.profile.bio, account.followers) == ("Tea & cake", 12)


def test_data_of_the_wrong_kind_is_nothing():
    assert JsonPath("contains(bio, 'x')").find({"bio": None}) is None


@pytest.mark.parametrize("written", ["2023-11-14T22:13:20Z", 1_700_000_000, "1700000000", 1_700_000_000_000])
def test_dates(written):
    assert as_moment(written) == 1_700_000_000


@pytest.mark.parametrize("written", [2020, True, "nan", 10**400, "soon", None])
def test_what_is_no_date(written):
    assert as_moment(written) is None


def test_other_sources_load_neither_pydantic_nor_jmespath():
    code = "import sys, adapters.bluesky; from adapters import HttpAdapter; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"pydantic", "jmespath"}.isdisjoint(loaded)
