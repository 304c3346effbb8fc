import json

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from crawler.presentation.map import core, scene, write_map
from tests.crawler.export.crawls import make_crawl
from tests.crawler.export.test_command import run
from tests.crawler.monitor.support import HOSTILE, Document, change
from tests.crawler.summary.crawls import two_clubs


def mapped(db, **options):
    write_map(db, db.with_suffix(".html"), 0, **options)
    text = db.with_suffix(".html").read_text("utf-8")
    return text, Document(text), scene_in(text)


def scene_in(text):
    data = text.partition('type="application/json">')[2].partition("</script>")[0]
    return json.loads(data or "null")


def colouring(data, name):
    return next(each for each in data["colourings"] if each["name"] == name)


def crawl_of(path, graph):
    return make_crawl(path, list(map(str, graph)), map(sorted, graph.edges()), directed=False)


def test_the_members_are_drawn_and_the_summary_follows(tmp_path):
    text, page, data = mapped(two_clubs(tmp_path / "crawl.db"))
    assert page["caption"].startswith("All 9 members, with 33 edges among them.")
    assert data["names"][4:6] == ["user4@a.example", "user5@b.example"]
    assert (
        colouring(data, "community")["group_of"] == colouring(data, "host")["group_of"] == [0] * 5 + [1] * 4
    )
    assert "names people" in page["warning"] and "quasar" in page["methods"]
    assert page["methods"].count("random sample") == 1
    assert text.index('id="picture"') < text.index('id="most_followed"')
    assert "shy" not in text and "c.example" not in text


def test_names_stay_text_and_nothing_is_loaded(tmp_path):
    _, page, data = mapped(two_clubs(tmp_path / "crawl.db", members=False))
    assert len(page.all("script")) == 2 and page.all("img") == []
    assert data["names"][0].startswith(HOSTILE) and HOSTILE in page["most_followed"]
    assert data["sizings"][0]["radius"][0] == max(data["sizings"][0]["radius"])
    assert [link for _, tag in page.tags if (link := tag.get("href") or tag.get("src"))] == ["data:,"]


def test_pseudonyms_name_no_account_server_term_or_count(tmp_path):
    text, page, data = mapped(two_clubs(tmp_path / "ann-lee.db", members=False), pseudonymise=True)
    telling = (
        "key0",
        "user0",
        "a.example",
        "closed.example",
        "lab.example",
        "quasar",
        "ann-lee",
        "bait",
        "000,003",
    )
    assert [word for word in telling if word in text] == []
    assert set(data["reported"]) == {-1}
    assert [each["name"] for each in data["colourings"]] == ["community"]
    assert "identify people" in page["warning"]


def test_pseudonyms_do_not_tell_the_order_of_discovery(tmp_path):
    one, other = (
        mapped(two_clubs(tmp_path / f"{ids[0]}.db", ids=ids), pseudonymise=True)[2]
        for ids in (range(11), range(10, -1, -1))
    )
    assert one == other


def test_communities_lie_apart_and_discs_do_not_overlap(tmp_path):
    _, _, data = mapped(crawl_of(tmp_path / "a.db", nx.planted_partition_graph(4, 30, 0.3, 0.01, seed=1)))
    gaps = pdist(np.column_stack([data["x"], data["y"]]))
    together = pdist([[int(name) // 30] for name in data["names"]]) == 0
    assert 3 * gaps[together].mean() < gaps[~together].mean()
    for sizing in data["sizings"]:
        assert (gaps >= pdist(np.c_[sizing["radius"]], lambda a, b: a[0] + b[0])).all()


def test_a_large_graph_gives_a_core_from_each_community_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(core, "CORE", 20)
    monkeypatch.setattr(scene, "MOST_EDGES", 40)
    _, page, data = mapped(
        crawl_of(tmp_path / "a.db", nx.disjoint_union(nx.star_graph(19), nx.complete_graph(20)))
    )
    assert page["caption"].startswith("A core of 20 of the 40 accounts")
    assert "40 of the 54 edges" in page["caption"] and data["painted"] == 40
    assert len(data["edges"]) == 2 * 54  # the cards list them all
    assert "0" in data["names"] and sum(int(name) < 20 for name in data["names"]) == 10


@pytest.mark.parametrize(
    "graph",
    [nx.empty_graph(0), nx.empty_graph(1), nx.empty_graph(2), nx.path_graph(2), nx.star_graph(40)],
    ids=str,
)
def test_the_smallest_graphs(tmp_path, graph):
    _, page, data = mapped(crawl_of(tmp_path / "a.db", graph))
    if not graph:
        assert page["caption"] == "There is no account to draw yet."
    else:
        assert len(set(zip(data["x"], data["y"], strict=True))) == len(graph)
        assert np.abs([data["x"], data["y"]]).max() < 2


def test_the_command_warns_and_overwrites_no_input(tmp_path):
    db, out = two_clubs(tmp_path / "crawl.db"), tmp_path / "seeds.html"
    out.write_text("seeds")
    change(db, "INSERT INTO inputs VALUES (?)", str(out))
    for command in ("map", "report"):
        assert "--force" in run(command, db, out, status=2).stderr
    assert ".html" in run("map", db, tmp_path / "map.png", status=2).stderr
    assert out.read_text() == "seeds"
    result = run("map", db, out, "--force", "--json")
    assert json.loads(result.stdout)["nodes"] == 9 and "names people" in result.stderr
    assert not run("map", db, tmp_path / "map.html", "--pseudonymise").stderr
