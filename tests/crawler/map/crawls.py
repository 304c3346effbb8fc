"""An invented parliament with all that a map can show."""

import random
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import networkx as nx

from tests.crawler.export.crawls import make_crawl, noon
from tests.crawler.monitor.support import HOSTILE

LONG_PARTY = "The Alliance of Farmers, Fishers and Small Traders of the Northern Coast"
PARTIES = {"Labour": 50, "Conservative": 40, "Green": 24, "Liberal": 16, LONG_PARTY: 12, "מרצ": 8}
TOPICS = ["unions", "markets", "climate", "liberty", "harbours", "peace"]
GIVEN = [
    "Ada",
    "Bram",
    "Chloé",
    "Dara",
    "Emil",
    "Freya",
    "Goran",
    "Hana",
    "Ivo",
    "Jun",
    "Kofi",
    "Lena",
    "Mats",
]
FAMILY = [
    "Berg",
    "Costa",
    "Diallo",
    "Eze",
    "Frank",
    "Haas",
    "Ito",
    "Novak",
    "Okafor",
    "Park",
    "Rossi",
    "Sand",
]
MEMBERS = sum(PARTIES.values())
PARTY_OF = [party for party, seats in PARTIES.items() for _ in range(seats)]
MONTHS = [datetime(2024, month, 17, 9, 41, tzinfo=UTC).timestamp() for month in range(1, 13)]

PERSIAN = "علی\u200cرضا کریمی"  # noqa: RUF001
FAMILY_EMOJI = "👩\u200d👩\u200d👧"
ODD_NAMES = {1: PERSIAN, 2: f"Noor {FAMILY_EMOJI}", 3: f"{HOSTILE}\N{RIGHT-TO-LEFT OVERRIDE}"}
REPORTER = MEMBERS
SHY = MEMBERS + 1


def host(node):
    return "parl.example" if node % 3 else "town.example"


def handle(node):
    special = {REPORTER: "reporter", SHY: "shy"}
    return f"{special.get(node, f'mp{node}')}@{host(node)}"


def key(node):
    if node == 3:
        return "javascript:alert(1)"
    return f"https://{host(node)}/users/{handle(node).partition('@')[0]}"


def name(node):
    return ODD_NAMES.get(node, f"{GIVEN[node % len(GIVEN)]} {FAMILY[node % len(FAMILY)]}")


def follows():
    """The members' graph. Each edge has the place in `MONTHS` of its date."""
    chances = [[0.22 if one == other else 0.008 for other in PARTIES] for one in PARTIES]
    graph = nx.stochastic_block_model(list(PARTIES.values()), chances, seed=1, directed=True)
    graph.add_edges_from((node, 0) for node in range(1, MEMBERS, 3))
    graph.add_edges_from([(0, 1), (0, 2), (2, 0), (0, 3)])
    chance = random.Random(1)
    for _, _, edge in graph.edges(data=True):
        edge["month"] = chance.choice([*range(12), 10, 10, 10])
    return graph


def parliament(path, *, parties=True):
    """All members follow a reporter, who is no member, and an account that has opted out."""
    graph = follows()
    edges = [*graph.edges, *((node, other) for node in graph for other in (REPORTER, SHY))]
    sql = f"""
        UPDATE crawl SET source = 'mastodon', all_members = 0, nodes = {SHY + 1}, secret = x'01';
        UPDATE nodes SET opted_out = 1 WHERE id = {SHY};
        INSERT INTO members (node, member) SELECT id, id < {MEMBERS} FROM nodes;
        INSERT INTO decisions VALUES ({REPORTER}, 'exclude', 0);
        INSERT INTO lists (node, direction, state, read_at) SELECT id, 'following', 'complete', {noon(1)}
            FROM nodes WHERE id < {MEMBERS};
        INSERT INTO runs VALUES (1, '1.0.0', 'crawl', {noon(1)}, {noon(2)}, '{{}}', 'ties', 'adaptive',
            3, 150, 150, 2, 'complete');
    """
    settings = {"contact": "me@lab.example"}
    make_crawl(path, [key(node) for node in range(SHY + 1)], edges, sql=sql, settings=settings)

    with closing(sqlite3.connect(path)) as db, db:
        for node in range(SHY + 1):
            followers = 40 + 7_919 * node % 900 + 20_000 * (node % 25 == 5)
            row = (handle(node), host(node), followers, node)
            db.execute("UPDATE nodes SET handle = ?, host = ?, followers = ? WHERE id = ?", row)
        dates = [(source, target, MONTHS[month]) for source, target, month in graph.edges(data="month")]
        db.executemany("INSERT INTO follow_dates VALUES (?, ?, ?, NULL)", dates)
        for number, (column, values) in enumerate(_columns(parties).items()):
            db.execute("INSERT INTO attributes VALUES (?, ?, ?, ?)", (number, *column))
            db.executemany(f"INSERT INTO attribute_values VALUES (?, {number}, ?)", enumerate(values))
    return path


def _columns(parties):
    members = range(MEMBERS)
    topic_of = dict(zip(PARTIES, TOPICS, strict=True))
    bios = [f"Member of parliament.\nI work on {topic_of[party]}." for party in PARTY_OF]
    bios[3] = HOSTILE
    columns = {
        ("profile", "name", "text"): [*map(name, members), None, "Shy Person"],
        ("profile", "bio", "text"): bios,
        ("profile", "created", "text"): [f"{2017 + node % 7}-03-{1 + node % 28:02}" for node in members],
    }
    if parties:
        columns["table", "party", "text"] = [*PARTY_OF, None, "Shy Party"]
        columns["table", "chamber", "text"] = ["upper" if node % 4 else "lower" for node in members]
        columns["table", "born", "integer"] = [1950 + 7 * node % 45 for node in members]
    return columns
