import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import BadInput, Rate
from crawler.settings import host_name, load_settings


def test_flags_beat_the_environment_which_beats_the_file_which_beats_the_database(tmp_path, monkeypatch):
    remembered = json.dumps({"batch": 1, "max_pages": 1, "random_seed": 1, "concurrency": 1})
    (tmp_path / "c.toml").write_text("batch = 2\nmax-pages = 2\nrandom_seed = 2\n")
    monkeypatch.setenv("OUTPROBE_BATCH", "3")
    monkeypatch.setenv("OUTPROBE_MAX_PAGES", "3")
    settings = load_settings({"batch": 4, "concurrency": None}, tmp_path / "c.toml", remembered)
    assert (settings.batch, settings.max_pages, settings.random_seed, settings.concurrency) == (4, 3, 2, 1)


def test_skipped_hosts_add_up_until_they_are_cleared():
    remembered = load_settings({"skip_hosts": ["a.example"]}).remembered()
    assert load_settings({"skip_hosts": ["b.example"]}, remembered=remembered).skip_hosts == {
        "a.example",
        "b.example",
    }
    assert load_settings({"skip_hosts": "[]"}, remembered=remembered).skip_hosts == set()


def test_a_new_budget_replaces_both_remembered_ones():
    remembered = load_settings({"budget": 5, "budget_per": "9/1d"}).remembered()
    assert load_settings({}, remembered=remembered).budget_per == Rate(9, 86400)
    assert load_settings({"budget_per": "1/1h"}, remembered=remembered).budget is None


@pytest.mark.parametrize("text", ['{"A.example": "s3cret"}', "a.example=s3cret"])
def test_tokens_come_from_the_environment_and_are_never_shown(monkeypatch, text):
    monkeypatch.setenv("OUTPROBE_TOKENS", text)
    settings = load_settings({})
    assert settings.adapter_options().tokens == {"a.example": "s3cret"}
    assert "s3cret" not in repr(settings) + settings.remembered() + repr(settings.adapter_options())


@pytest.mark.parametrize("text", ["s3cret", '{"a.example": s3cret}', "s3cret words=a.example"])
def test_a_malformed_token_setting_is_not_quoted(monkeypatch, text):
    monkeypatch.setenv("OUTPROBE_TOKENS", text)
    with pytest.raises(BadInput, match="tokens") as raised:
        load_settings({})
    assert "s3cret" not in str(raised.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_config_file_as_windows_saves_it(tmp_path, encoding):
    text = 'source = "dataset:g.txt"\r\nseeds = ["zoë", 7]\r\nseeds-file = "s.txt"\r\n'
    (tmp_path / "c.toml").write_bytes(text.encode(encoding))
    settings = load_settings({}, tmp_path / "c.toml")
    assert (settings.source, settings.seeds) == (f"dataset:{tmp_path / 'g.txt'}", ["zoë", "7"])
    assert settings.seeds_file == tmp_path / "s.txt"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("budgte = 5", "Did you mean budget"),
        ("_env_file = 'x'", "no setting named"),
        ("budget = -1", "budget: it must be greater than or equal to 0"),
        ("min_yield = nan", "min-yield"),
        ("rate = 5", "like 300/5m"),
        ("skip_hosts = ['ann@a.example']", "host name"),
        ("known_sample = 'edge'", "--sample-fraction"),
        ("budget = ", "line 1"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, text, message):
    (tmp_path / "c.toml").write_text(f"{text}\n")
    with pytest.raises(BadInput, match=message):
        load_settings({}, tmp_path / "c.toml")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Social.Example.", "social.example"),
        ("https://social.example/", "social.example"),
        ("faß.example", "xn--fa-hia.example"),
        ("127.0.0.2:8700", "127.0.0.2:8700"),
        ("[::1]:80", "[::1]:80"),
    ],
)
def test_host_names_are_spelt_as_adapters_spell_them(text, name):
    assert host_name(text) == name


@pytest.mark.parametrize("lift", [3, "[depth"])
def test_a_lift_that_is_no_list_is_bad_input(lift):
    with pytest.raises(BadInput, match="names no setting that can be lifted"):
        load_settings({"lift": lift})


@given(st.text(max_size=20))
def test_any_text_is_a_host_or_bad_input(text):
    try:
        (name,) = load_settings({"only_hosts": [text]}).only_hosts
    except BadInput:
        return
    assert name.isascii()
    assert host_name(name) == name
