import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import Account, Context, Hint, SourceOptions
from adapters.mastodon.accounts import AccountReader

LOCAL = {
    "id": "1",
    "acct": "Ann",
    "uri": "https://a.org/users/Ann",
    "followers_count": 3,
    "following_count": -1,
}
REMOTE = {"id": "2", "acct": "bob@b.org", "uri": "https://m.b.org/ap/users/7", "url": "https://m.b.org/@bob"}


def read(entry, strict=False):
    options = SourceOptions(consent="strict" if strict else "default")
    return AccountReader("a.org", Context(options=options)).read(entry)


def test_a_local_account_needs_no_look_up():
    expected = Account(
        LOCAL["uri"],
        "Ann@a.org",
        "a.org",
        3,
        None,
        False,
        "1 uncounted-following",
        aliases=("acct:ann@a.org",),
    )
    assert read(LOCAL) == expected


def test_a_remote_account_is_hearsay_and_meets_its_provisional_self():
    stable, provisional = read(REMOTE), read(REMOTE | {"uri": None})
    assert (stable.host, stable.ref, stable.hearsay) == ("m.b.org", None, True)
    assert stable.aliases == ("acct:bob@m.b.org", "acct:bob@b.org") == (provisional.key, *provisional.aliases)
    assert (provisional.provisional, provisional.host) == (True, "m.b.org")


def test_a_server_cannot_speak_for_another_domain():
    assert read(LOCAL | {"acct": "ann@victim.org"}).aliases == ("acct:ann@a.org",)
    assert read(REMOTE | {"acct": "bob@sibling.b.org"}).aliases == ("acct:bob@m.b.org",)
    for host in ("victim.org", "localhost"):
        posing = read(LOCAL | {"uri": f"https://{host}/users/ann"})
        assert (posing.hearsay, posing.ref, posing.aliases) == (True, None, (f"acct:ann@{host}",))


@pytest.mark.parametrize(
    ("acct", "url", "loose_names"),
    [
        ("sue@h.org", "https://h.org/sue", ()),
        ("sue@h.org", "https://h.org/?author=1", ("https://h.org/?author=1",)),
        ("sue@d.org", "https://h.org/@sue", ("https://h.org/@sue", "acct:sue@h.org")),
        ("sue@d.org", "https://a.org/@sue", ("https://a.org/@sue", "acct:sue@a.org")),
        ("mal@d.org", "https://h.org/sue", ()),
    ],
)
def test_a_profile_url_never_gives_an_entry_another_accounts_key(acct, url, loose_names):
    account = read({"id": "1", "acct": acct, "url": url})
    assert (account.key, account.aliases, account.ref) == (f"acct:{acct}", (), None)
    assert account.loose_names == loose_names


def test_a_server_on_this_machine_may_call_itself_localhost():
    reader = AccountReader("127.0.0.1:3000", Context())
    account = reader.read(LOCAL | {"uri": "https://localhost:3000/@ann"})
    assert (account.host, account.ref) == ("127.0.0.1:3000", "1 uncounted-following")


def test_a_lost_handle_leaves_the_uri():
    account = read(REMOTE | {"acct": "2@handle.invalid"})
    assert (account.key, account.handle, account.aliases) == (REMOTE["uri"], None, ())


@pytest.mark.parametrize(
    ("entry", "default", "strict"),
    [
        (LOCAL | {"discoverable": True}, False, False),
        (LOCAL | {"discoverable": True, "noindex": True}, True, True),
        (LOCAL | {"discoverable": None}, False, True),
        (LOCAL, False, True),
        (LOCAL | {"source": {"pleroma": {"discoverable": True}}}, False, False),
        (REMOTE, None, None),
        (REMOTE | {"discoverable": False}, None, True),
        (REMOTE | {"discoverable": True}, None, False),
        (REMOTE | {"discoverable": True, "note": "#nobot"}, True, True),
    ],
)
def test_consent(entry, default, strict):
    assert (read(entry).opted_out, read(entry, strict=True).opted_out) == (default, strict)


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize(
    ("signs", "is_sole_reason"),
    [
        ({"noindex": True}, True),
        ({"noindex": True, "note": "#nobot"}, False),
        ({"noindex": True, "fields": [{"name": "Bots", "value": "#noindex"}]}, False),
        ({"note": "#noindex"}, False),
    ],
)
def test_an_opt_out_by_the_noindex_flag_alone_is_marked(signs, is_sole_reason, strict):
    account = read(LOCAL | signs, strict)
    assert (account.opted_out, bool(account.hints & Hint.NOINDEX)) == (True, is_sole_reason)


def test_all_hints_fit_in_the_byte_that_stores_them():
    assert sum(Hint) < 256


FIELDS = [*LOCAL, "url", "fqn", "note", "pleroma", "source", "discoverable", "suspended"]
junk = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.text()
    | st.sampled_from(["\ud83d", "https://a.org/\n", "../x"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["ap_id", "pleroma"]), inner),
    max_leaves=3,
)


@given(st.sampled_from([LOCAL, REMOTE]), st.dictionaries(st.sampled_from(FIELDS), junk), st.booleans())
def test_junk_never_reaches_the_store(entry, changes, strict):
    if account := read(entry | changes, strict):
        texts = (account.key, account.handle or "", account.host, account.ref or "", *account.aliases)
        texts += account.loose_names
        assert all(text.isprintable() for text in texts)
        assert "/" not in (account.ref or "")
        assert all(count is None or 0 <= count < 2**31 for count in (account.followers, account.following))
