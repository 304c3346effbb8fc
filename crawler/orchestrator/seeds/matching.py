"""Tells which node of a database a piece of text names, however it is spelt. It sends no request."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

from adapters.contract import Adapter
from adapters.errors import UnknownAccount
from crawler.store import Connection
from crawler.store.named_nodes import moved_nodes, nodes_by_key, nodes_by_other_name


def match_accounts(db: Connection, adapters: Sequence[Adapter], spellings: Collection[str]) -> dict[str, int]:
    """The node that each spelling names: a key, a handle, a profile's link, or a moved seed's old name.

    Those that name nobody are left out. The nodes include accounts that have opted out. `adapters` tell
    how a name may be spelt; with none, as for a dataset, it has only one spelling.
    """
    names = {spelling: list(names_of(adapters, spelling)) for spelling in spellings}
    every_name = {name for candidates in names.values() for name in candidates}
    by_key = nodes_by_key(db, every_name)
    nodes = nodes_by_other_name(db, every_name) | by_key
    moved = {name: node for old, node in moved_nodes(db).items() for name in names_of(adapters, old)}

    matches = {}
    for spelling, candidates in names.items():
        if spelling in by_key:
            matches[spelling] = by_key[spelling]
            continue
        # The old account may be in the graph too, but by its handle the user means the person.
        found = [known[name] for known in (moved, nodes) for name in candidates if name in known]
        if found:
            matches[spelling] = found[0]
    return matches


def names_of(adapters: Sequence[Adapter], spelling: str) -> Iterator[str]:
    """The keys, aliases and handles under which the spelling's account may be stored, surest first."""
    yield spelling
    for adapter in adapters:
        with suppress(UnknownAccount):
            account = adapter.identify(spelling)
            yield account.key
            yield from account.aliases
            if account.handle:
                yield account.handle.lower()
