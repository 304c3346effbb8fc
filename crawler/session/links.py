"""Asks a crawl's adapter for the addresses of accounts' profiles."""

import logging
from collections.abc import Sequence

from adapters.errors import BadInput
from adapters.types import Account
from crawler.session.blocking import run_blocking
from crawler.session.sources import spelling_adapters
from crawler.store.header import Header

log = logging.getLogger("outprobe")


def profile_links(header: Header, accounts: Sequence[Account]) -> Sequence[str | None]:
    """Each account's address, without a request. Where no adapter can tell, its key stands for it."""
    return run_blocking(_profile_links(header, accounts))


async def _profile_links(header: Header, accounts: Sequence[Account]) -> Sequence[str | None]:
    keys = [account.key for account in accounts]
    if header.source is None:
        return keys
    try:
        adapters = spelling_adapters(header)
    except BadInput as error:  # such as a plug-in that this machine lacks
        log.warning("Some links to profiles may be missing. %s", error)
        return keys
    if not adapters:
        return keys

    (adapter,) = adapters
    try:
        return [adapter.link(account) for account in accounts]
    finally:
        await adapter.aclose()
