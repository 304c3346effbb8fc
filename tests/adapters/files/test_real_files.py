from adapters.files import read_graph, read_keys


def indexed(folder):
    rows = [
        line.split("|") for line in (folder / "INDEX.md").read_text().splitlines() if line.startswith("| ")
    ]
    return [[cell.strip() for cell in row[1:-1]] for row in rows[1:]]


def test_every_published_file_gives_its_known_counts(shared):
    expected, found = {}, {}
    for name, _, directed, nodes, edges, loops, *_ in indexed(shared / "formats"):
        if directed != "-":
            graph = read_graph(shared / "formats" / name)
            expected[name] = (directed == "yes", int(nodes), int(edges), int(loops))
            found[name] = (graph.directed, len(graph.labels), len(graph.sources), graph.loops)
    assert len(found) >= 18
    assert found == expected


def test_mastodons_own_export_gives_its_accounts(shared):
    assert read_keys(shared / "formats" / "following_accounts.csv") == ["user@example.com", "user@test.com"]
