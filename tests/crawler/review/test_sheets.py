"""Sheets of a dataset's crawl: written, filled in, saved in many ways, and applied."""

import shutil
import subprocess

import networkx as nx
import pytest

import crawler
from crawler import BadInput
from tests.crawler.crawling import assert_sound, outprobe, query, reported, stored_edges
from tests.crawler.review.sheets import decide, read_rows, save_rows
from tests.crawler.store.dumps import restored

CLUB = ["ann", "007", "7", "Zoë", "1234567890123456789"]


def make_study(folder):
    """The club and `bot` have the label. `quiet` knows only the club, while `star` knows many others."""
    graph = nx.complete_graph([*CLUB, "quiet"])
    graph.add_edges_from(("star", each) for each in [*CLUB, "#tag", "=1+1"])
    graph.add_edges_from([("ann", "bot"), ("ann", "#tag"), ("ann", "=1+1")])
    graph.add_edges_from((hub, f"fan{n}") for n in range(40) for hub in ("star", "bot"))
    labels = folder / "labels.txt"
    labels.write_text("".join(f"{key} sociology\n" for key in [*CLUB, "bot"]))
    settings = {"match": ["sociology"], "labels": labels, "counts": True, "budget": 999}
    return crawler.crawl(folder / "a.db", source=graph, seeds=["ann"], **settings)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return make_study(tmp_path_factory.mktemp("study")).database


@pytest.fixture
def study(original, tmp_path):
    return crawler.open_crawl(shutil.copy(original, tmp_path))


@pytest.fixture
def sheet(study, tmp_path):
    study.review(tmp_path / "check.csv")
    return tmp_path / "check.csv"


def members(study):
    return set(study.to_networkx(members_only=True))


def decisions(study):
    return dict(query(study.database, "SELECT key, decision FROM decisions JOIN nodes ON id = node"))


@pytest.mark.parametrize("name", ["check.xlsx", "check.csv"])
def test_doubtful_members_come_first_and_then_the_likely_ones(study, tmp_path, name):
    report = reported("review", study.database, tmp_path / name, "--likely", 2)

    rows = read_rows(tmp_path / name)
    assert (report["members"], report["likely_members"]) == (6, 2)
    assert [row["verdict"] for row in rows] == ["member"] * 6 + ["likely member"] * 2
    assert [rows[0]["id"], rows[6]["id"]] == ["bot", "quiet"]
    assert {row["id"] for row in rows[1:6]} == set(CLUB)
    assert {row["decision"] for row in rows} == {""}
    assert [rows[0]["reason"], rows[6]["reason"]] == ['matches "sociology"', "matches no term"]
    assert [str(rows[0][name]) for name in ("member_followers", "followers")] == ["1", "41"]


def test_a_sheet_with_no_decision_may_not_have_been_saved(study, sheet):
    assert "Did you save" in outprobe("review", study.database, sheet, "--apply").stderr

    decide(sheet, bot="exclude")
    for _ in range(2):
        assert "Did you save" not in outprobe("review", study.database, sheet, "--apply").stderr


def test_of_members_without_ties_the_one_with_most_followers_comes_first(tmp_path):
    graph = nx.DiGraph([("fan1", "small"), ("fan1", "large"), ("fan2", "large")])
    settings = {"seeds": ["small", "large"], "goal": "ties", "counts": True, "budget": 9}
    crawler.crawl(tmp_path / "a.db", source=graph, **settings).review(tmp_path / "check.csv")

    assert [row["id"] for row in read_rows(tmp_path / "check.csv")[:2]] == ["large", "small"]


@pytest.mark.parametrize("name", ["check.xlsx", "check.csv"])
def test_decisions_outrank_the_rule_keep_edges_are_counted_and_can_be_taken_back(study, tmp_path, name):
    sheet = tmp_path / name
    edges = stored_edges(study.database)
    study.review(sheet)
    decide(sheet, bot="exclude", ann="exclude", quiet="include")

    report = reported("review", study.database, sheet, "--apply")
    assert [report[key] for key in ("members_added", "members_dropped", "members")] == [1, 2, 5]
    assert members(study) == {*CLUB[1:], "quiet"}
    assert stored_edges(study.database) == edges
    summary = study.summary()
    assert "we included 1 account and excluded 2 accounts." in summary["methods"]
    assert not {"bot", "ann"} & {each["key"] for each in summary["likely_members"]}

    study.review(sheet)
    rows = read_rows(sheet)
    assert [rows[4]["id"], *sorted(row["id"] for row in rows[-2:])] == ["quiet", "ann", "bot"]
    decide(sheet, ann="undo")
    assert "took back 1" in outprobe("review", study.database, sheet, "--apply").stdout
    assert decisions(study) == {"bot": "exclude", "quiet": "include"}
    assert members(study) == {*CLUB, "quiet"}
    assert_sound(study.database)


WANTED = {"007": "exclude", "Zoë": "exclude", "1234567890123456789": "exclude", "#tag": "include"}
AS_EXCEL_LEAVES_THEM = {"007": 7, "7": 7, "1234567890123456789": "1,23457E+18", "'=1+1": "#NAME?"}


def filled_in(sheet):
    words = {"007": " Exclude ", "Zoë": "EXCLUDE", "'=1+1": "include"}
    rows = [row | {"decision": (WANTED | words).get(row["id"], "")} for row in read_rows(sheet)]
    return [row | {"id": AS_EXCEL_LEAVES_THEM.get(row["id"], row["id"])} for row in rows]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.xlsx", {}),
        ("a.csv", {"delimiter": ";", "encoding": "cp1252"}),
        ("a.csv", {"encoding": "cp1251"}),
        ("a.csv", {"encoding": "gbk"}),
        ("a.txt", {"delimiter": "\t", "encoding": "utf-16"}),
    ],
)
def test_a_sheet_is_read_however_a_spreadsheet_saved_it(study, sheet, name, options):
    rows = [row | {"bio": 'Социолог; "x",\n Учитель', "my notes": "ok"} for row in filled_in(sheet)]
    rearranged = [{f" {key.title()}": row[key] for key in sorted(row)} for row in reversed(rows)]
    save_rows(sheet.with_name(name), rearranged, **options)

    study.review(sheet.with_name(name), apply=True)
    assert decisions(study) == WANTED | {"=1+1": "include"}


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("suffix", ["ods", "xlsx"])
def test_a_sheet_is_read_as_libreoffice_saves_it(study, sheet, tmp_path, suffix):
    decide(sheet, **WANTED)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--convert-to", suffix, sheet.name], cwd=tmp_path, check=True)

    study.review(sheet.with_suffix(f".{suffix}"), apply=True)
    assert decisions(study) == WANTED


def test_a_table_of_one_s_own_needs_only_the_two_columns(study, tmp_path):
    (tmp_path / "own.csv").write_text(
        "Checked in May\n\nid;decision\nfan3;include\xa0\n7.0;exclude\n;\n", "utf-8"
    )
    assert study.review(tmp_path / "own.csv", apply=True)["members"] == 6
    assert decisions(study) == {"fan3": "include", "7": "exclude"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"decision": "maybe"}, "Row 3: 'maybe' is no decision"),
        ({"id": "nobody", "check": ""}, "Row 3: no account of this crawl has the id 'nobody'"),
        ({"id": "bot", "check": "", "decision": "include"}, "Row 3: row 2 says 'exclude' of the same"),
        ({"id": "star"}, "Row 3: the id 'star' does not go with its check"),
    ],
)
def test_one_bad_row_stops_the_whole_sheet(study, sheet, change, message):
    first, second, *_ = (row | {"decision": "exclude"} for row in read_rows(sheet))
    save_rows(sheet, [first, second | change])

    with pytest.raises(BadInput, match=message):
        study.review(sheet, apply=True)
    assert decisions(study) == {}


def test_a_sheet_of_another_database_is_refused(sheet, tmp_path):
    (tmp_path / "other").mkdir()
    other = make_study(tmp_path / "other")
    decide(sheet, bot="exclude")

    with pytest.raises(BadInput, match="written from another database"):
        other.review(sheet, apply=True)
    with pytest.raises(BadInput, match="not applied yet"):
        other.review(sheet, force=True)


@pytest.mark.parametrize("word", ["exclude", "hmm"])
def test_decisions_that_are_not_applied_are_never_overwritten(study, sheet, word):
    decide(sheet, bot=word)
    before = sheet.read_bytes()

    result = outprobe("review", study.database, sheet, "--force")
    assert (result.exit_code, sheet.read_bytes()) == (2, before)
    assert "not applied yet" in result.stderr


def test_other_work_is_overwritten_only_by_force(study, sheet):
    save_rows(sheet, [row | {"notes": "ask Bo"} for row in read_rows(sheet)])
    with pytest.raises(BadInput, match=r"columns of your own.*'notes'"):
        study.review(sheet)

    sheet.write_text("party,seats\nGreen,12\n")
    with pytest.raises(BadInput, match="not overwritten"):
        study.review(sheet)
    assert study.review(sheet, force=True)["members"] == 6


def test_an_account_that_has_left_since_is_skipped_and_on_no_new_sheet(study, sheet):
    decide(sheet, bot="exclude", quiet="include", star="include")
    outprobe("forget", study.database, "star")
    query(study.database, "UPDATE nodes SET opted_out = 1 WHERE key = 'quiet'")

    assert study.review(sheet, apply=True)["skipped"] == 2
    assert decisions(study) == {"bot": "exclude"}
    study.review(sheet)
    assert not {"star", "quiet"} & {row["id"] for row in read_rows(sheet)}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.ods"], "End its name in .xlsx or .csv"),
        (["a.csv", "--budget", 9], "--budget is for --fetch"),
        (["a.csv", "--apply", "--fetch"], "--apply only reads"),
        (["a.csv", "--apply"], "Cannot read"),
    ],
)
def test_a_command_that_cannot_work_is_refused(study, tmp_path, arguments, message):
    result = outprobe("review", study.database, tmp_path / arguments[0], *arguments[1:])
    assert (result.exit_code, message in result.stderr) == (2, True)


@pytest.mark.parametrize("name", ["format-1-fediverse", "format-2-fediverse"])
def test_a_database_of_an_older_format_is_reviewed(tmp_path, name):
    study = crawler.open_crawl(restored(tmp_path, name))
    sheet = tmp_path / "check.csv"
    before = study.review(sheet)["members"]
    decide(sheet, **{read_rows(sheet)[0]["id"]: "exclude"})
    assert study.review(sheet, apply=True)["members"] == len(members(study)) == before - 1
