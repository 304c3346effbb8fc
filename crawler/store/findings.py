"""A whole crawl as arrays, without the accounts that may not be shown.

An account is known here by its place in those arrays, which is not its id in the database.
"""

import logging
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from crawler.graph.measures import adjacency
from crawler.store.consent import consenting, pseudonym
from crawler.store.header import Header, read_header
from crawler.store.network import LEFT_OUT, marked_members, places_by_id, stored_edges
from crawler.store.status import LIST_STATES

log = logging.getLogger("outprobe")

Numbers = NDArray[np.signedinteger[Any]]
Marks = NDArray[np.bool_]

NO_COUNT = -1
NO_HOST = -1
_ACCOUNT_ROW = np.dtype(
    [("id", np.int32), ("host", np.int32), ("followers", np.int64), ("following", np.int64)]
)
_EDGES_WORTH_ANNOUNCING = 250_000
_EDGES_BETWEEN_ANNOUNCEMENTS = 2_000_000


class Side(NamedTuple):
    """What is known of every account's followers, or of every account's following."""

    state: Numbers
    """The state of its list, as a place in `LIST_STATES`."""
    reported: Numbers
    """The source's count, or `NO_COUNT`."""
    read: Numbers
    """Its edges on this side, including those to accounts that are not shown."""

    @property
    def complete(self) -> Marks:
        """Whose list was read to its end."""
        return np.asarray(self.state == LIST_STATES.index("complete"))

    @property
    def gone(self) -> Marks:
        """Whose list is closed because the account is deleted or suspended."""
        return np.asarray(self.state == LIST_STATES.index("gone"))


@dataclass(frozen=True)
class Findings:
    """The accounts and follows from which the summary and the map are made.

    It reads names from `db` on demand, so the transaction must stay open.
    """

    db: sqlite3.Connection
    header: Header
    anonymous: bool
    """Names are pseudonyms, and no account has a host."""
    ids: Numbers
    """Each account's id in the database."""
    follows: csr_array
    """A row follows its columns. An undirected edge stands both ways."""
    sides: dict[str, Side]
    """By direction. An undirected graph has `following` alone."""
    host: Numbers
    """A place in `host_names`, or `NO_HOST`."""
    host_names: list[str]
    member: Marks | None
    """None where every account is a member."""

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def directed(self) -> bool:
        return bool(self.header.directed)

    @property
    def following(self) -> Side:
        return self.sides["following"]

    @property
    def followers(self) -> Side:
        return self.sides.get("followers", self.following)

    def everyone(self) -> Marks:
        return np.ones(len(self), bool)

    def members(self) -> Marks:
        return self.everyone() if self.member is None else self.member

    def follows_among(self, marked: Marks) -> csr_array:
        """The matrix of the marked accounts alone, in their order. It is no copy if all are marked."""
        return self.follows if marked.all() else self.follows[marked][:, marked]

    def name(self, account: int) -> tuple[str, str | None]:
        """The account's key and handle, or its pseudonym and no handle."""
        query = "SELECT key, handle FROM nodes WHERE id = ?"
        key, handle = self.db.execute(query, [int(self.ids[account])]).fetchone()
        if self.anonymous:
            return pseudonym(self.header.secret, key), None
        return key, handle

    @cached_property
    def tested(self) -> Numbers:
        """A row of two accounts for each pair that was tested, in both orders."""
        query = "SELECT source, target FROM tested_pairs UNION SELECT target, source FROM tested_pairs"
        pairs = np.fromiter(self.db.execute(query), np.dtype((np.int32, 2)))
        are_shown = np.isin(pairs, self.ids).all(axis=1)
        return np.searchsorted(self.ids, pairs[are_shown])

    def edges_among(self, marked: Marks) -> int:
        """How many edges have both ends marked."""
        marked_followed = self.follows @ marked.astype(np.int32)
        arcs = int(marked_followed[marked].sum())
        return arcs if self.directed else arcs // 2


class _AccountColumns(NamedTuple):
    """The columns of `nodes` that the findings need."""

    ids: Numbers
    host: Numbers
    followers: Numbers
    following: Numbers
    host_names: list[str]


class _Edges(NamedTuple):
    """The edges among the accounts that are shown, and by id, the number of edges that each node has."""

    shown: NDArray[np.int32]
    """Rows of two places."""
    outgoing: Numbers
    incoming: Numbers


def announce(header: Header, step: str) -> None:
    """Logs a step of the work, if the crawl is large enough for anyone to wait."""
    if header.edges >= _EDGES_WORTH_ANNOUNCING:
        log.info("%s...", step)


def read_findings(db: sqlite3.Connection, *, anonymous: bool = False) -> Findings:
    header = read_header(db)
    announce(header, f"Reading {header.nodes:,} accounts")
    accounts = _accounts(db, header, anonymous)
    places = places_by_id(db, accounts.ids)
    edges = _edges(db, header, places)
    return Findings(
        db=db,
        header=header,
        anonymous=anonymous,
        ids=accounts.ids,
        sides=_sides(db, header, accounts, edges),
        member=None if header.all_members else marked_members(db, len(places))[accounts.ids],
        follows=adjacency(edges.shown, len(accounts.ids), directed=bool(header.directed)),
        host=accounts.host,
        host_names=accounts.host_names,
    )


def _accounts(db: sqlite3.Connection, header: Header, anonymous: bool) -> _AccountColumns:
    query = f"""
        SELECT id, host, coalesce(followers, {NO_COUNT}), coalesce(following, {NO_COUNT})
        FROM nodes AS n WHERE {consenting(header)} ORDER BY id"""
    host_numbers: dict[str, int] = {}

    def rows() -> Iterator[tuple[int, int, int, int]]:
        for node, host, followers, following in db.execute(query):
            host_number = NO_HOST
            if host and not anonymous:
                host_number = host_numbers.setdefault(host, len(host_numbers))
            yield node, host_number, followers, following

    table = np.fromiter(rows(), _ACCOUNT_ROW)
    return _AccountColumns(
        table["id"], table["host"], table["followers"], table["following"], list(host_numbers)
    )


def _edges(db: sqlite3.Connection, header: Header, places: NDArray[np.int32]) -> _Edges:
    outgoing = np.zeros(len(places), np.int32)
    incoming = np.zeros(len(places), np.int32)
    shown = [np.empty((0, 2), np.int32)]
    for batch in _announced_batches(db, header):
        np.add.at(outgoing, batch[:, 0], np.int32(1))
        np.add.at(incoming, batch[:, 1], np.int32(1))
        ends = places[batch]
        shown.append(ends[(ends != LEFT_OUT).all(axis=1)])
    return _Edges(np.concatenate(shown), outgoing, incoming)


def _announced_batches(db: sqlite3.Connection, header: Header) -> Iterator[NDArray[np.int32]]:
    """Every edge, as a row of two ids. It logs how far it has got."""
    read = 0
    announce_at = 0
    for batch in stored_edges(db, header.directed):
        if read >= announce_at:
            announce(header, f"Reading {header.edges:,} edges, {read / max(1, header.edges):.0%} done")
            announce_at += _EDGES_BETWEEN_ANNOUNCEMENTS
        yield batch
        read += len(batch)


def _sides(
    db: sqlite3.Connection, header: Header, accounts: _AccountColumns, edges: _Edges
) -> dict[str, Side]:
    def side(direction: str, reported: Numbers, read: Numbers) -> Side:
        state = _states(db, direction, len(read))
        return Side(state[accounts.ids], reported, read[accounts.ids])

    if not header.directed:
        reported = np.maximum(accounts.followers, accounts.following)
        return {"following": side("following", reported, edges.outgoing + edges.incoming)}
    return {
        "followers": side("followers", accounts.followers, edges.incoming),
        "following": side("following", accounts.following, edges.outgoing),
    }


def _states(db: sqlite3.Connection, direction: str, size: int) -> Numbers:
    """The state of each node's list, by id. A list with no row is in state 0, which is `unread`."""
    numbers = {state: number for number, state in enumerate(LIST_STATES)}
    states = np.zeros(size, np.int8)
    for node, state in db.execute("SELECT node, state FROM lists WHERE direction = ?", [direction]):
        states[node] = numbers[state]
    return states
