"""`outprobe forget`: works out what a name, as typed, may stand for."""

import logging
from collections.abc import Sequence
from contextlib import AsyncExitStack, suppress
from pathlib import Path

from adapters.contract import Adapter
from adapters.errors import BadInput, UnknownAccount
from adapters.text import counted, printable
from adapters.types import Account
from crawler.session.database import held
from crawler.session.sources import spelling_adapters
from crawler.settings import host_name
from crawler.store.forget import (
    Erased,
    accounts_by_host,
    covers,
    forget,
    similar_name,
    spellings,
    without_port,
)
from crawler.store.header import Header

log = logging.getLogger("outprobe")

_SIGNS_OF_A_HOST = (".", "localhost", "[")


async def forget_name(database: Path, name: str) -> Erased:
    """Erases the account or the host that `name` stands for, under every spelling that the database has."""
    is_valid_text = name.encode(errors="ignore").decode() == name
    if not name.strip() or not is_valid_text:
        raise BadInput("Name an account or a host to forget.")

    async with AsyncExitStack() as stack:
        header = stack.enter_context(held(database))
        adapters = spelling_adapters(header)
        for adapter in adapters:
            stack.push_async_callback(adapter.aclose)
        erased, kept = _erase(database, header, adapters, name)

    if kept:
        log.warning(
            "Kept %s on %s, which later crawls will still read. Forget each host by its own name.",
            counted(sum(kept.values()), "account"),
            printable(", ".join(sorted(kept)), 300),
        )
    elif not erased.nodes:
        advice = _suggestion(database, name)
        log.warning("Nothing in the graph of %s is named %s. %s", database, printable(name), advice)
    return erased


def _erase(
    database: Path, header: Header, adapters: Sequence[Adapter], name: str
) -> tuple[Erased, dict[str, int]]:
    """What was erased, and for a host, how many accounts remain on each of its related hosts."""
    accounts = _readings(adapters, name)
    names = {name}
    for account in accounts:
        names |= _keys(account)
        if account.handle:
            names.add(account.handle.lower())

    is_surely_an_account = accounts and header.source
    host = None if is_surely_an_account else _as_host(name)

    # Until a file has a source, all its keys are as they were typed, so any of them may be another spelling.
    hosts_to_search = [account.host for account in accounts] if header.source else None
    labels = spellings(database, hosts_to_search)
    readings = [(label, account) for label in labels for account in _readings(adapters, label)]
    other_spellings = {label for label, account in readings if names & _keys(account)}
    on_host = {label for label, account in readings if host and covers(host, account.host)}

    erased = forget(database, names | other_spellings, host, on_host)
    if host and erased.kind == "host":
        return erased, _related_hosts(database, host)
    return erased, {}


def _readings(adapters: Sequence[Adapter], label: str) -> list[Account]:
    """The account that each adapter takes `label` for, where it takes it for one."""
    accounts = []
    for adapter in adapters:
        with suppress(UnknownAccount):
            accounts.append(adapter.identify(label))
    return accounts


def _keys(account: Account) -> set[str]:
    return {account.key, *account.aliases}


def _as_host(name: str) -> str | None:
    """The host that `name` would be, or None if it does not look like one."""
    address = name.removeprefix("https://").removeprefix("http://")
    has_path = "/" in address.rstrip("/")
    if has_path or not any(sign in name for sign in _SIGNS_OF_A_HOST):
        return None
    try:
        return host_name(name)
    except ValueError:
        return None


def _related_hosts(database: Path, host: str) -> dict[str, int]:
    """Counts the accounts on a host's subdomains and other ports, which may be other people's servers."""
    suffix = f".{without_port(host)}"
    return {
        name: count
        for name, count in accounts_by_host(database).items()
        if f".{without_port(name)}".endswith(suffix)
    }


def _suggestion(database: Path, name: str) -> str:
    similar = similar_name(database, name)
    return f"Did you mean {printable(similar)}?" if similar else "Check its spelling."
