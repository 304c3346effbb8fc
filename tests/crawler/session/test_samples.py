import networkx as nx
import pytest

from crawler import BadInput, crawl, crawl_async
from crawler.session.importing import import_sample
from tests.crawler.crawling import (
    LIVE,
    NO_LIMIT,
    assert_sound,
    outprobe,
    pages_read,
    query,
    reported,
    social_graph,
    stored_edges,
    write_graph,
)
from tests.servers import Bluesky, Fediverse, Host


def test_explored_nodes_are_not_probed_and_a_sample_is_added_once(tmp_path):
    graph = nx.path_graph("abcde")
    options = {"source": graph, "sample": graph.subgraph("abc"), "explored": ["a", "b"], "strategy": "bfs"}
    assert crawl(tmp_path / "a.db", budget=1, **options).nodes == 4
    assert crawl(tmp_path / "a.db", budget=9, **options).edges == 4
    assert [key for key, _ in pages_read(tmp_path / "a.db")] == ["c", "d", "e"]
    degrees = dict(query(tmp_path / "a.db", "SELECT key, sample_degree FROM nodes"))
    assert degrees == {"a": 1, "b": 2, "c": 1, "d": 0, "e": 0}


def test_a_sample_s_strangers_are_kept_but_never_probed(tmp_path, caplog):
    found = crawl(
        tmp_path / "a.db", source=nx.path_graph("abc"), sample=nx.Graph(["ax"]), explored=["x", "y"], budget=9
    )
    assert (found.nodes, found.probes) == (4, 3)
    assert "1 of the sample's nodes will not be probed, such as x" in caplog.text
    assert "Ignored 1 explored nodes" in caplog.text


@pytest.mark.parametrize(("directed", "edges"), [(False, 2), (True, 3)])
def test_an_import_that_states_no_direction_takes_the_source_s(tmp_path, directed, edges):
    (tmp_path / "sample.csv").write_text("source,target\nb,a\na,b\nc,b\n")
    imported = reported("import", tmp_path / "a.db", tmp_path / "sample.csv")
    assert [imported[key] for key in ("nodes", "edges", "probes", "requests", "stop_reason")] == [
        3,
        2,
        0,
        0,
        None,
    ]
    graph = (nx.DiGraph if directed else nx.Graph)(["ba", "ab", "cb"])
    found = crawl(tmp_path / "a.db", source=graph, budget=99, counts=True)
    assert found.edges == edges
    assert found.to_networkx().edges == graph.edges
    assert query(found.database, "SELECT key FROM nodes WHERE following IS NULL OR provisional") == []
    assert_sound(found.database)


def test_imports_add_up_and_a_broken_one_adds_nothing(tmp_path):
    database = tmp_path / "a.db"
    graph = write_graph(nx.path_graph(9), tmp_path / "graph.txt")
    reported("crawl", database, "--source", f"dataset:{graph}", "--seed", "0", "--budget", "1")
    (tmp_path / "more.txt").write_text("1 0\n6 5\n")
    assert reported("import", database, tmp_path / "more.txt")["edges"] == 2
    before = database.read_bytes()
    (tmp_path / "broken.txt").write_text("2 3\n4\n")
    assert outprobe("import", database, tmp_path / "broken.txt").exit_code == 2
    assert outprobe("import", tmp_path / "new.db", tmp_path / "broken.txt").exit_code == 2
    assert database.read_bytes() == before
    assert not (tmp_path / "new.db").exists()


def test_an_undirected_sample_cannot_join_a_directed_source(tmp_path):
    graph = write_graph(social_graph(20, directed=True), tmp_path / "graph.txt")
    (tmp_path / "sample.txt").write_text("% sym unweighted\nn0 n3\n")
    flags = ["--source", f"dataset:{graph}", "--budget", "5"]
    assert (
        "--directed"
        in outprobe("crawl", tmp_path / "a.db", *flags, "--sample", tmp_path / "sample.txt").stderr
    )
    reported("import", tmp_path / "b.db", tmp_path / "sample.txt")
    assert "--directed" in outprobe("crawl", tmp_path / "b.db", *flags).stderr


def write_sample(path, graph, spellings):
    """Half of the edges, each end spelt in a different way from the last."""
    ends = [end for edge in list(graph.edges)[::2] for end in edge]
    names = [spellings[index % len(spellings)](end) for index, end in enumerate(ends)]
    path.write_text(
        "source,target\n" + "".join(f"{a},{b}\n" for a, b in zip(names[::2], names[1::2], strict=True))
    )
    return path


@pytest.mark.parametrize("imported_first", [False, True])
async def test_a_sample_of_handles_and_urls_grows_through_mastodon(tmp_path, clock, imported_first):
    graph, database = social_graph(40, directed=True), tmp_path / "a.db"
    hosts = [Host(), Host(split_domain=True), Host("pleroma"), Host("takahe"), Host(omits_uri=True)]
    async with Fediverse(graph, hosts, clock=clock) as net:
        spellings = [
            net.handle,
            net.profile_url,
            lambda node: f"@{net.handle(node).upper()}",
            net.uri,
            net.handle,
        ]
        options = {"sample": write_sample(tmp_path / "sample.csv", graph, spellings)}
        if imported_first:
            await import_sample(database, options)
        found = await crawl_async(
            database, budget=NO_LIMIT, clock=clock, **LIVE, **{} if imported_first else options
        )
        assert found.nodes == 40
        assert stored_edges(database) == net.expected_edges()
    assert_sound(database)


async def test_a_sample_of_handles_and_urls_grows_through_bluesky(tmp_path, clock):
    graph, database = social_graph(40, directed=True), tmp_path / "a.db"
    async with Bluesky(graph, clock=clock) as sky:
        spellings = [sky.handle, lambda node: f"https://bsky.app/profile/{sky.handle(node)}", sky.did]
        await import_sample(database, {"sample": write_sample(tmp_path / "sample.csv", graph, spellings)})
        found = await crawl_async(
            database, budget=NO_LIMIT, clock=clock, **LIVE | {"source": f"bluesky:{sky.url}"}
        )
        assert found.nodes == 40
        assert stored_edges(database) == sky.expected_edges(["n0"])
    assert_sound(database)


def test_a_fault_in_the_sample_is_not_blamed_on_a_seed(tmp_path):
    graph = nx.path_graph("abc")
    with pytest.raises(BadInput, match=r"^No explored node"):
        crawl(tmp_path / "a.db", source=graph, sample=graph, explored=["z"], seeds=["a"], budget=5)
