"""Which accounts leave the database, and the attributes that go with each."""

import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from adapters.errors import BadInput
from adapters.text import printable
from crawler.attributes import PROFILE_ATTRIBUTES, Attribute, AttributeValue, Origin
from crawler.store.attribute_names import exported_names
from crawler.store.attribute_values import stored_attributes
from crawler.store.bulk import as_json
from crawler.store.consent import consenting
from crawler.store.header import Header

_NODES = """
    FROM nodes AS n
    LEFT JOIN lists AS i ON i.node = n.id AND i.direction = 'followers'
    LEFT JOIN lists AS o ON o.node = n.id AND o.direction = 'following'
    LEFT JOIN members AS m ON m.node = n.id
"""
_LIST_STATES = {"followers": "i.state", "following": "o.state"}
_NEARLY_ALL = 0.9
_LONGEST_LIST = 1500

_Expressions = dict[Attribute, str]
"""Attributes, each with the SQL that gives its value on a row of `_NODES`."""

_IDENTIFYING: _Expressions = {
    Attribute("handle", str, Origin.CRAWL): "n.handle",
    Attribute("host", str, Origin.CRAWL): "nullif(n.host, '')",
    Attribute("followers", int, Origin.CRAWL): "n.followers",
    Attribute("following", int, Origin.CRAWL): "n.following",
}
_MEMBER = Attribute("member", bool, Origin.CRAWL)
_MEMBERSHIP: _Expressions = {
    _MEMBER: "m.member IS 1",
    Attribute("depth", int, Origin.CRAWL): "m.depth",
}
_SEEDED_BY: _Expressions = {
    Attribute("seeded_by", str, Origin.CRAWL): """(
        SELECT group_concat(origin, '; ') FROM (
            SELECT seed AS origin FROM seed_accounts WHERE node = n.id AND is_group
            UNION SELECT file FROM seed_accounts JOIN seed_files USING (seed) WHERE node = n.id
            ORDER BY 1))"""
}


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The part of a crawl that the user asked to see, and whether it goes under pseudonyms."""

    explored_only: bool = False
    members_only: bool = False
    pseudonymise: bool = False
    keep: Sequence[str] = ()
    """The user's attributes that go with the pseudonyms, by their exported names."""
    as_of: float | None = None


class Attributes:
    """The selected accounts as a table, with a column for each attribute of any origin."""

    def __init__(self, db: sqlite3.Connection, header: Header, selection: Selection) -> None:
        self._db = db
        self._header = header
        self._directions = list(_LIST_STATES) if header.directed else ["following"]
        self._selected = f"{_NODES} WHERE {self._condition(selection)}"

        self.withheld: list[str] = []
        """The columns that are left empty, because they would tell where pseudonyms live."""
        stored = stored_attributes(db)
        own = self._own(stored)
        if selection.pseudonymise:
            self._expressions = self._anonymous() | _kept(own, selection.keep)
        else:
            crawled = self._of_the_crawl("coalesce({}, 'unread')")
            self._expressions = _IDENTIFYING | crawled | self._profile(stored) | own
        self.columns = {attribute.name: attribute.kind for attribute in self._expressions}

    def ids_and_keys(self) -> Iterator[tuple[int, str]]:
        """Each account's id and key, in the order of `rows`."""
        return self._db.execute(f"SELECT n.id, n.key {self._selected} ORDER BY n.id")

    def rows(self) -> Iterator[Sequence[AttributeValue]]:
        """Each account's values, in the order of `columns`."""
        query = f"SELECT {', '.join(self._expressions.values())} {self._selected} ORDER BY n.id"
        booleans = [at for at, attribute in enumerate(self._expressions) if attribute.kind is bool]
        for row in map(list, self._db.execute(query)):
            for at in booleans:
                if row[at] is not None:
                    row[at] = bool(row[at])
            yield tuple(row)

    def named(self, name: str, *, others: Sequence[str] = ()) -> Attribute:
        """The column of that name. Raises `BadInput` with the names there are, and the caller's `others`."""
        attribute = _named(self._expressions, name)
        if attribute is None:
            names = printable(", ".join([*self.columns, *others]), _LONGEST_LIST)
            raise BadInput(f"The accounts have no attribute '{printable(name, 60)}'. They have: {names}.")
        return attribute

    def values(
        self, attribute: Attribute, nodes: Sequence[int] | None = None
    ) -> Iterator[tuple[int, AttributeValue]]:
        """The id and the value of each account that has one, or of each among `nodes`."""
        query = f"SELECT n.id, {self._expressions[attribute]} {self._selected}"
        if nodes is None:
            rows = self._db.execute(query)
        else:
            rows = self._db.execute(f"{query} AND n.id IN (SELECT value FROM json_each(?))", [as_json(nodes)])
        return ((node, attribute.kind(value)) for node, value in rows if value is not None)

    def _condition(self, selection: Selection) -> str:
        conditions = [consenting(self._header)]
        if selection.explored_only:
            conditions.append(self._is_explored())
        if selection.members_only and not self._header.all_members:
            conditions.append("m.member")
        return " AND ".join(conditions)

    def _is_explored(self) -> str:
        """The SQL condition that each list of a direction that the crawl reads is complete."""
        chosen = self._header.remembered.direction
        crawled = [chosen] if chosen in self._directions else self._directions
        return " AND ".join(f"{_LIST_STATES[direction]} IS 'complete'" for direction in crawled)

    def _of_the_crawl(self, list_state: str) -> _Expressions:
        """`list_state` is the SQL that shows a list's state, with `{}` for the stored one."""
        expressions = {Attribute("found_round", int, Origin.CRAWL): "n.found_round"}
        for direction in self._directions:
            attribute = Attribute(f"{direction}_list", str, Origin.CRAWL)
            expressions[attribute] = list_state.format(_LIST_STATES[direction])
        expressions[Attribute("explored", bool, Origin.CRAWL)] = self._is_explored()
        if not self._header.all_members:
            expressions |= _MEMBERSHIP
        return expressions

    def _own(self, stored: _Expressions) -> _Expressions:
        """What seeded each account, and the user's attributes. Each has its exported name."""
        own: _Expressions = {}
        if self._db.execute("SELECT 1 FROM account_origins LIMIT 1").fetchone():
            own |= _SEEDED_BY

        names = exported_names(self._db)
        for attribute, expression in stored.items():
            if attribute.origin is Origin.TABLE:
                own[attribute._replace(name=names[attribute.name])] = expression
        return own

    def _profile(self, stored: _Expressions) -> _Expressions:
        """The profile's fields, in their fixed order."""
        is_member = "1" if self._header.all_members else "m.member"

        profile = {}
        for attribute in PROFILE_ATTRIBUTES:
            if attribute in stored:
                profile[attribute] = f"CASE WHEN {is_member} THEN {stored[attribute]} END"
            elif attribute.name in self._header.remembered.profile:
                profile[attribute] = "NULL"
        return profile

    def _anonymous(self) -> _Expressions:
        """The attributes that can go with pseudonyms. It notes in `withheld` which are left empty."""
        # Why a list was not read whole depends on its server, so only `complete` is told.
        expressions = self._of_the_crawl("CASE {} WHEN 'complete' THEN 'complete' END")
        for attribute, expression in expressions.items():
            if self._betrays_a_host(attribute, expression):
                self.withheld.append(attribute.name)
                expressions[attribute] = "NULL"
        return expressions

    def _betrays_a_host(self, attribute: Attribute, expression: str) -> bool:
        if attribute == _MEMBER and self._header.remembered.match_hosts:
            return True
        if attribute.kind is int:
            # Of rounds and depths only 0 has a meaning: the seeds, which may be one server's accounts.
            expression = f"{expression} IS 0"

        groups = self._hosts_by_value(expression)
        if len(groups) < 2:
            return False
        first, second = groups
        return _is_gathered_on_a_host(first, second) or _is_gathered_on_a_host(second, first)

    def _hosts_by_value(self, expression: str) -> list[dict[str, int]]:
        """For each value that the expression takes, the number of its accounts on each host."""
        query = f"SELECT {expression}, n.host, count(*) {self._selected} AND n.host != '' GROUP BY 1, 2"
        counts: dict[AttributeValue, dict[str, int]] = {}
        for value, host, count in self._db.execute(query):
            counts.setdefault(value, {})[host] = count
        return list(counts.values())


def _named(attributes: _Expressions, name: str) -> Attribute | None:
    """Exported names differ by more than their case, so the user need not mind it."""
    wanted = name.strip().casefold()
    return next((each for each in attributes if each.name.casefold() == wanted), None)


def _kept(own: _Expressions, names: Sequence[str]) -> _Expressions:
    kept = {}
    for name in names:
        attribute = _named(own, name)
        if attribute is None:
            choices = printable(", ".join(each.name for each in own)) or "none"
            raise BadInput(
                f"Cannot keep '{printable(name, 60)}' with pseudonyms. Only a column of your own can be"
                f" kept, and this crawl has: {choices}."
            )
        kept[attribute] = own[attribute]
    return kept


def _is_gathered_on_a_host(group: Mapping[str, int], others: Mapping[str, int]) -> bool:
    """Whether nearly all of a group is on one host, which has less than half of the other accounts."""
    host = max(group, key=group.__getitem__)
    if group[host] < max(2, _NEARLY_ALL * sum(group.values())):
        return False
    return 2 * others.get(host, 0) < sum(others.values())
