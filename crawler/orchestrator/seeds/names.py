"""What a seed's text tells without a request."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from adapters.contract import Adapter
from adapters.errors import UnknownAccount
from adapters.http import parse_url
from adapters.types import Account
from crawler.graph import WorkingGraph
from crawler.state.hosts import Hosts
from crawler.state.identity import Identities
from crawler.state.lists import Lists
from crawler.state.nodes import Nodes
from crawler.store import file
from crawler.store.header import header_of
from crawler.store.rows import ForgottenRow
from crawler.store.stored import Stored

FORGOTTEN = "it was erased with `outprobe forget`"


def _named(adapter: Adapter, seed: str) -> Iterator[Account]:
    """The account, or else the server and whoever owns the list that the seed is a link to."""
    try:
        yield adapter.identify(seed)
    except UnknownAccount:
        url = parse_url(seed.strip() if "//" in seed else f"//{seed.strip()}")
        yield Account(seed, host=url.host if url else "")
        for part in seed.split("/")[2:]:
            with suppress(UnknownAccount):
                yield adapter.identify(unquote(part))


def names_one_account(adapter: Adapter, seed: str) -> bool:
    """Whether the seed is an account's own name, and not that of a pack, a list, a tag or a server."""
    try:
        adapter.identify(seed)
    except UnknownAccount:
        return False
    return True


def host_of(adapter: Adapter, seed: str) -> str:
    return next(_named(adapter, seed)).host if adapter.traits.live else ""


def is_forgotten(identities: Identities, adapter: Adapter | None, seed: str) -> bool:
    """With no adapter, a name has only one spelling."""
    if not identities.forgotten:
        return False
    return any(map(identities.is_forgotten, _named(adapter, seed) if adapter else [Account(seed)]))


def forgotten_names(database: Path) -> Identities:
    """Identities that know of nobody else, so they are quick to load. The file need not exist."""
    graph = WorkingGraph(directed=True)
    identities = Identities(Nodes(graph, Hosts()), graph, Lists(graph), header_of(database).secret)
    if file.exists(database):
        with file.open_readonly(database) as connection:
            identities.forgotten = {row.digest for row in Stored(connection).rows(ForgottenRow)}
    return identities
