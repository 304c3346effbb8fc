"""Follows the tutorial in an empty folder, and checks what it quotes and what it concludes."""

import re
import shlex
from collections import Counter
from contextlib import chdir
from pathlib import Path

import networkx as nx
import pytest

from fixtures.generate import physicists, village, village_labels
from tests.crawler.crawling import outprobe
from tests.crawler.review.sheets import decide, read_rows

ROOT = Path(__file__).parents[1]
TUTORIAL = (ROOT / "docs/tutorial.md").read_text()


def steps(page):
    """Each command of the page's console blocks, with the pieces of output that it quotes between dots."""
    for block in re.findall(r"^```console\n(.*?)^```", page, re.M | re.S):
        for step in block.replace("\\\n", "").split("$ ")[1:]:
            command, _, quoted = step.partition("\n")
            yield shlex.split(command), [in_one_line(piece) for piece in quoted.split("...") if piece.strip()]


def in_one_line(text):
    return " ".join(text.split())


def is_quoted_from(output, pieces):
    pattern = ".*".join(rf"(?<!\S){re.escape(piece)}(?!\w)" for piece in pieces)
    return re.search(pattern, in_one_line(output)) is not None


def rows_to_decide():
    """The rows of the review sheet that the tutorial shows."""
    lines = re.findall(r"^\| (.*) \|$", TUTORIAL.replace("**", ""), re.M)
    header, *rows = [line.split(" | ") for line in lines]
    return [dict(zip(header, row, strict=True)) for row in rows]


def edit_by_hand(sheet):
    """Fills in the decision of the first row of each kind, which must be the row that the tutorial shows."""
    rows = read_rows(sheet)
    decisions = {}
    for shown in rows_to_decide():
        first = next(row for row in rows if row["verdict"] == shown["verdict"])
        decisions[first["id"]] = shown.pop("decision")
        assert {column: str(first[column]) for column in shown} == shown
    decide(sheet, **decisions)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tutorial")


@pytest.fixture(scope="module")
def outputs(folder):
    """What each of the tutorial's commands prints, without the log's lines for rounds."""
    printed = []
    with chdir(folder):
        for (program, *arguments), _ in steps(TUTORIAL):
            assert program == "outprobe"
            if "--apply" in arguments:
                edit_by_hand(Path("check.xlsx"))

            result = outprobe(*arguments)
            assert result.exit_code == 0, result.stderr
            printed.append(re.sub(r".* round \d+: .*\n", "", result.output))
    return printed


@pytest.fixture(scope="module")
def exported(folder, outputs):
    return nx.read_gexf(folder / "study.gexf")


def true_network():
    return nx.parse_edgelist(village().splitlines(), create_using=nx.DiGraph)


@pytest.mark.slow
def test_the_commands_print_what_is_quoted_and_no_surprise(outputs):
    for (command, pieces), output in zip(steps(TUTORIAL), outputs, strict=True):
        assert is_quoted_from(output, pieces), f"{shlex.join(command)} printed:\n{output}"
    assert re.findall(r"Warning: ([^.]*)", "".join(outputs)) == ["The map names people"]


@pytest.mark.slow
def test_the_messages_say_what_they_count(outputs):
    printed = in_one_line("".join(outputs))
    assert "None of their lists proved unreadable." in printed
    assert re.search(r"a median of \d+ followers?, against \d+ for those found\.", printed)


@pytest.mark.slow
def test_the_export_has_every_tie(exported):
    assert set(exported.edges) == set(true_network().subgraph(exported).edges)


@pytest.mark.slow
def test_the_true_size_is_as_stated(exported):
    labelled = set(re.findall(r"(\w+) physics", village_labels()))
    excluded = {row["account"] for row in rows_to_decide() if row["decision"] == "exclude"}
    group = true_network().subgraph((labelled - excluded) | set(exported))

    size = sum(len(part) for part in nx.weakly_connected_components(group) if part & set(exported))
    assert f"there are truly {size:,}." in in_one_line(TUTORIAL)


@pytest.mark.slow
def test_the_society_has_missed_two_communities(exported):
    listed = {account for account, *_ in physicists()}
    communities = nx.community.louvain_communities(exported.to_undirected(), seed=1)

    shares = sorted(len(each & listed) / len(each) for each in communities if len(each) > 50)
    assert len(shares) == 8
    assert shares[1] < 0.2
    assert shares[2] > 0.5


def test_the_table_of_fields_is_the_true_one():
    field_of = {account: field for account, field, _ in physicists()}
    ties = true_network().subgraph(field_of).edges
    true_counts = Counter((field_of[source], field_of[target]) for source, target in ties)

    (table,) = re.findall(r"^field .*\n(?:\w+ [ \d]+\n)+", TUTORIAL, re.M)
    (_, *targets), *rows = [line.split() for line in table.splitlines()]
    assert rows == [[source, *(str(true_counts[source, target]) for target in targets)] for source in targets]


def test_the_readme_begins_with_steps_of_the_tutorial():
    first_screen = (ROOT / "README.md").read_text().partition("\n## ")[0]
    _activation, *shown = steps(first_screen)
    tutorial = list(steps(TUTORIAL))

    assert shown
    for command, pieces in shown:
        quoted = next(quoted for same, quoted in tutorial if same == command)
        assert set(pieces) <= set(quoted)
