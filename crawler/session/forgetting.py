"""`outprobe forget`: works out what a name, as typed, may stand for."""

from contextlib import suppress
from pathlib import Path

from adapters.context import Context
from adapters.errors import BadInput, UnknownAccount
from crawler.session.database import held
from crawler.session.inputs import open_adapter
from crawler.settings import host_name, load_settings
from crawler.store.forget import Erased, forget
from crawler.store.header import Header


async def _source_names(header: Header, name: str) -> set[str]:
    """The keys that the crawl's source gives to `name`. A dataset's are its ids, so it is not opened."""
    settings = load_settings({"source": header.source}, remembered=header.settings)
    if settings.source_name in ("", "dataset"):
        return set()
    names = {name.lstrip("@").lower()}
    adapter = open_adapter(
        settings, Context(argument=settings.source_argument, options=settings.source_options())
    )
    try:
        with suppress(UnknownAccount):
            account = adapter.identify(name)
            names |= {account.key, *account.aliases}
    finally:
        await adapter.aclose()
    return names


def _as_host(name: str) -> str | None:
    if "/" in name.removeprefix("https://").removeprefix("http://").rstrip("/") or "." not in name:
        return None
    try:
        return host_name(name)
    except ValueError:
        return None


async def forget_name(database: Path, name: str) -> Erased:
    if not name.strip() or name.encode(errors="ignore").decode() != name:
        raise BadInput("Name an account or a host to forget.")
    with held(database) as header:
        return forget(database, {name, *await _source_names(header, name)}, _as_host(name))
