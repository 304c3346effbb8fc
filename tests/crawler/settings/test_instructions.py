"""An instruction is kept, or refused with a reason."""

import json
import os
import shlex
import signal

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import BadInput
from adapters.context import SourceOptions
from crawler import crawl
from crawler.settings import load_settings, remembered_settings, settings_for_run
from crawler.settings.loosening import say_what_loosens
from crawler.store.inputs import inputs_of
from tests.crawler.cli.test_crawl import assert_refused
from tests.crawler.crawling import outprobe, query, reported, social_graph, start_process, value, write_graph

START = "crawl a.db --source dataset:graph.txt --seed n0 --strategy bfs"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_graph(social_graph(60), tmp_path / "graph.txt")
    return tmp_path


def run(command):
    result = outprobe(*shlex.split(command))
    assert result.exit_code == 0, result.stderr
    return result.stderr


def remembering(**settings):
    return load_settings(settings).remembered()


def test_a_new_unit_needs_a_new_budget(folder):
    (folder / "c.toml").write_text("budget = 10\n")
    run(f"{START} --page-size 2 --config c.toml")
    assert_refused(folder, "crawl a.db --unit probes", "give a new --budget")
    assert_refused(folder, "crawl a.db --unit probes --config c.toml", "give a new --budget")
    assert reported("crawl", "a.db", "--unit", "probes", "--budget", "4")["probes"] == 4
    assert reported("crawl", "a.db", "--unit", "probes")["probes"] == 4


def test_crawl_keeps_to_a_daemon_s_config_file(folder):
    (folder / "c.toml").write_text('budget = 50\nbudget_per = "7/1d"\nlisten = "8750"\n')
    assert "Ignored --listen" in run(f"{START} --config c.toml")
    assert "--budget-per is used up" in outprobe("crawl", "a.db", "--config", "c.toml").stdout
    assert value("a.db", "SELECT requests FROM crawl") == 7


def test_a_time_alone_keeps_to_the_remembered_budget_and_says_so(folder):
    run(f"{START} --budget 5")
    assert "--budget 5 holds too, and nothing is left" in run("crawl a.db --time 1h")
    assert "remembered --budget 5 no longer holds" in run("crawl a.db --time 1h --lift budget")
    assert value("a.db", "SELECT requests FROM crawl") == 60


@pytest.mark.parametrize(
    ("earlier", "now", "words"),
    [
        ({"budget_per": "9/1d"}, {"budget": 5}, "--budget-per 9/1d no longer holds"),
        ({"budget_per": "9/1d"}, {"budget_per": "63/1w"}, "--budget-per 9/1d becomes 63/1w"),
        ({"budget": 5}, {"budget_per": "9/1d"}, "--budget 5 no longer holds"),
        ({"rate": "1/5s"}, {"rate": "1/s"}, "--rate 1/5s becomes 1/1s"),
        ({"max_pages": 3}, {"max_pages": 0}, "--max-pages 3 no longer holds"),
        ({"min_yield": 0.5}, {"min_yield": 0.1}, "--min-yield 0.5 becomes 0.1"),
        ({"concurrency": 2}, {"lift": ["concurrency"]}, "--concurrency 2 becomes 32"),
        ({"depth": 0}, {"lift": ["--depth"]}, "--depth 0 no longer holds"),
        ({"direction": "followers"}, {"direction": "both"}, "--direction followers becomes both"),
        ({"skip_hosts": ["a.example"]}, {"skip_hosts": []}, "--skip-host a.example no longer holds"),
        ({"only_hosts": ["a.example"]}, {"lift": "only-host"}, "--only-host a.example no longer holds"),
        ({"only_hosts": "a.example"}, {"only_hosts": "a.example,b.example"}, "also permits b.example"),
        ({"match_hosts": ["a.example"]}, {"lift": ["match_hosts"]}, "--match-host a.example no longer"),
        ({"profile": ["bio"]}, {"profile": ["name"]}, "--profile bio no longer holds"),
        ({}, {"own_hosts": ["a.example"]}, "skips robots.txt on a.example"),
        ({}, {"allow_private": True}, "permits private addresses"),
        ({"tokens": {"a.example": "s3cret"}}, {}, "had a token for a.example"),
        ({"proxy": "http://proxy.example"}, {"lift": ["proxy"]}, "requests go directly"),
    ],
)
def test_a_loosened_limit_is_named_once(caplog, earlier, now, words):
    remembered = remembering(**earlier)
    for _ in range(2):
        settings = settings_for_run(now, None, remembered)
        say_what_loosens(settings, remembered_settings(remembered))
        remembered = settings.remembered()
    (message,) = caplog.messages
    assert words in message


def test_a_tightened_limit_is_no_warning(caplog):
    remembered = remembering(budget=9, budget_per="9/1d", depth=2, only_hosts=["a.example"])
    tighter = {"budget": 8, "budget_per": "8/1d", "depth": 1, "rate": "1/m", "skip_hosts": ["b.example"]}
    say_what_loosens(settings_for_run(tighter, None, remembered), remembered_settings(remembered))
    assert caplog.messages == []


def test_lift_beats_the_config_file_and_the_environment(tmp_path, monkeypatch):
    (tmp_path / "c.toml").write_text("depth = 1\n")
    monkeypatch.setenv("OUTPROBE_MAX_PAGES", "3")
    settings = load_settings({"lift": ["depth", "max-pages"]}, tmp_path / "c.toml")
    assert (settings.depth, settings.max_pages) == (None, 0)


def test_a_crawl_through_a_proxy_does_not_resume_without_one():
    remembered = remembering(proxy="http://ann:s3cret@proxy.example:3128")
    assert "s3cret" not in remembered
    with pytest.raises(BadInput, match="--proxy again, or --lift proxy"):
        settings_for_run({}, None, remembered)


def test_exclusions_and_tokens_from_every_place_add_up(tmp_path, monkeypatch):
    (tmp_path / "blocks.csv").write_text(
        '#domain,#severity,#public_comment\nf.example,suspend,"spam, abuse"\n'
    )
    (tmp_path / "more.txt").write_text("# asked by mail\nfaß.example\n")
    config = 'skip_hosts = ["c.example"]\nskip_hosts_file = "blocks.csv"\ntokens = {"c.example" = "C"}\n'
    (tmp_path / "c.toml").write_text(config)
    monkeypatch.setenv("OUTPROBE_SKIP_HOSTS", "e.example")
    monkeypatch.setenv("OUTPROBE_TOKENS", "e.example=E")
    flags = {"skip_hosts": ["*.a.example"], "skip_hosts_file": [tmp_path / "more.txt"]}
    settings = settings_for_run(flags, tmp_path / "c.toml", remembering(skip_hosts=["r.example"], tokens={}))
    names = [host.removesuffix(".example") for host in json.loads(settings.remembered())["skip_hosts"]]
    assert names == ["a", "c", "e", "f", "r", "xn--fa-hia"]
    assert settings.adapter_options().tokens == {"c.example": "C", "e.example": "E"}


LABELS = st.lists(st.sampled_from(["a", "b", "ab"]), min_size=1, max_size=4).map(".".join)


@given(LABELS, LABELS, st.sampled_from(["", ":8080"]))
def test_a_skipped_host_covers_its_subdomains_and_nothing_else(skipped, host, port):
    covered = host == skipped or host.endswith(f".{skipped}")
    assert SourceOptions(skip_hosts=frozenset([skipped])).allows(host + port) is not covered
    assert SourceOptions(only_hosts=frozenset([skipped])).allows(host + port) is (host == skipped)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--skip-host blocklist.csv", "Use --skip-hosts-file"),
        ("--skip-host lists/blocks", "Use --skip-hosts-file"),
        ("--skip-host blocks.list", "Use --skip-hosts-file"),
        ("--skip-host a.example,b.example", "Repeat the flag"),
        ("--skip-host https://a.example/@ann", "an account's link"),
        ("--only-host *.example", "not one host name"),
        ("--skip-hosts-file missing.csv", "missing.csv"),
        ("--columns who", "--seeds-file"),
        ("--lift dept", "Did you mean depth"),
        ("--lift only_hots", "Did you mean only-host?"),
        ("--match 'red, light blue'", "write --match red --match 'light blue'."),
        ("--match 'red OR blue'", """--match '"red OR blue"'"""),
        ("--match 'red AND blue'", "cannot be joined"),
        ("--columns a,b,c", "columns: name two columns, as A,B."),
        ("--lift consent", "no setting that can be lifted"),
        ("--config twice.toml", "sets max_pages twice"),
    ],
)
def test_what_cannot_be_meant_is_refused(folder, flags, message):
    (folder / "blocks.list").write_text("a.example\n")
    (folder / "twice.toml").write_text("max_pages = 1\nmax-pages = 2\n")
    assert_refused(folder, f"{START} --budget 5 {flags}", message)


def test_a_second_seeds_file_does_not_replace_the_first(folder):
    result = outprobe(*START.split(), "--seeds-file", "a.txt", "--seeds-file=b.txt")
    assert (result.exit_code, "--seeds-file takes one file" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        ("--skip-host a.example", "Ignored --skip-host, since a dataset has no hosts"),
        ("--direction followers", "Ignored --direction, since the graph is undirected"),
        ("--labels labels.txt", "Ignored --labels, which only --match reads"),
        ("--known-sample edge --sample-fraction 0.1", "Ignored --known-sample"),
    ],
)
def test_a_setting_that_cannot_act_is_named_when_it_is_given(folder, flags, warning):
    (folder / "labels.txt").write_text("n0 red\nn1 blue\n")
    assert warning in run(f"{START} --budget 0 {flags}")
    assert "Warning" not in run("crawl a.db")


def test_one_string_of_terms_is_split_at_commas():
    assert load_settings({"match": "physics, open science"}).match == ["physics", "open science"]
    assert load_settings({"match": 'a, "Portland, OR"'}).match == ["a", '"Portland, OR"']


@pytest.mark.parametrize("term", ["a or b", "a;b", "a|b", "#a #b", "a* b*", '"a" OR "b"', "物理、化学"])
def test_several_terms_written_as_one_are_refused(term):
    with pytest.raises(BadInput, match="would be one phrase"):
        load_settings({"match": [term]})


@pytest.mark.parametrize("term", ['"Portland, OR"', "“trick or treat”", "1,000 words", "arts and crafts"])
def test_a_phrase_can_be_meant(term):
    terms = load_settings({"match": [term]}).member_rule().terms
    assert terms.are_in(["Portland, OR. Trick or treat! 1,000 words on arts and crafts"])
    assert not terms.are_in(["Portland trick, 1 crafts"])


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"budget": "many"}, "it must be a valid integer"),
        ({"match": ["a" * 201]}, "it must have at most 200 characters"),
        ({"seeds": "[ann"}, "it begins with [, but is not JSON"),
        ({"sample": 3}, "it must be a file's name"),
        ({"tokens": "hush"}, "write HOST=TOKEN, with commas between hosts"),
    ],
)
def test_a_bad_value_is_explained_in_plain_words(given, reason):
    with pytest.raises(BadInput) as error:
        load_settings(given)
    assert str(error.value).partition(": ")[2] == f"{reason}."


def test_every_input_is_recorded_and_overwritten_only_by_force(folder):
    texts = {"s.csv": "n1\n", "p.csv": "n0,n1\n", "e.csv": "n0\n", "i.csv": "n2,n3\n", "h.csv": "a.example\n"}
    for name, text in (texts | {"c.toml": "budget = 2\n"}).items():
        (folder / name).write_text(text)
    run("import a.db i.csv")
    run(f"{START} --config c.toml --seeds-file s.csv --sample p.csv --explored e.csv --skip-hosts-file h.csv")
    assert {path.name for path in inputs_of(folder / "a.db")} == {*texts, "c.toml", "graph.txt"}
    (folder / "link.csv").hardlink_to("i.csv")
    for name in (*texts, "link.csv"):
        assert_refused(folder, f"export a.db {name}", "--force")
    run("export a.db s.csv --force")
    assert (folder / "s.csv").read_text().startswith("source,target")


def test_import_takes_a_format(folder):
    (folder / "lists.txt").write_text("1 2 3\n2 3 4\n")
    assert reported("import", "a.db", "lists.txt", "--format", "adjlist")["edges"] == 4


def test_a_data_frame_is_a_source_and_a_sample(folder):
    frame = nx.to_pandas_edgelist(nx.path_graph("abcd"))
    found = crawl("a.db", source=frame, sample=frame.head(1), budget=9)
    assert (found.nodes, found.edges) == (4, 3)


@pytest.mark.slow
@pytest.mark.parametrize(("number", "trials"), [(signal.SIGTERM, 6), (signal.SIGHUP, 1)])
def test_a_signal_to_a_stopped_daemon_ends_it_cleanly(folder, number, trials):
    database, source = folder / "a.db", f"dataset:{folder / 'graph.txt'}"
    for _ in range(trials):
        with start_process("daemon", database, "--source", source, "--seed=n0", "--budget=999") as process:
            try:
                next(line for line in process.stderr if "Waiting until" in line)
                process.send_signal(signal.SIGSTOP)
                os.waitpid(process.pid, os.WUNTRACED)
                process.send_signal(number)
                process.send_signal(signal.SIGCONT)
                assert process.wait(20) == 0
            finally:
                process.kill()
        assert query(database, "SELECT activity, stop_reason FROM crawl") == [(None, "interrupted")]


def test_a_term_cannot_be_both_matched_and_excluded():
    with pytest.raises(BadInput, match=r"both have 'physics'.*Leave it out"):
        load_settings({"match": ["music", "Physics"], "exclude": ["#physics"]})

    remembered = load_settings({"match": ["music"], "exclude": ["physics"]}).remembered()
    with pytest.raises(BadInput, match="--lift exclude"):
        load_settings({"match": ["physics"]}, remembered=remembered)
    assert load_settings({"match": ["physics"], "lift": ["exclude"]}, remembered=remembered).exclude == []
