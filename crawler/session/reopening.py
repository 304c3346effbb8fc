"""A changed setting tries again what it had barred."""

import json
from pathlib import Path

from adapters.types import EndReason
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.store import open_readonly
from crawler.store.barred import lists_ended_with, lists_refused


class Reopening:
    """True if this run may reach something that the last one could not."""

    def __init__(self, state: CrawlState, settings: Settings, remembered: str) -> None:
        self._state, earlier = state, json.loads(remembered)
        self._hosts = set(settings.own_hosts) - set(earlier.get("own_hosts", ()))
        self._hosts |= settings.tokens.keys() - earlier.get("token_hosts", ())
        self._hosts |= {
            name for name in settings.tokens if state.hosts[name].closed == EndReason.LOGIN_REQUIRED
        }
        self._flags = []
        """Those that changed, as the messages of what they barred name them."""
        only, only_before = set(settings.only_hosts), set(earlier.get("only_hosts", ()))
        if set(earlier.get("skip_hosts", ())) - set(settings.skip_hosts) or (
            only_before and (not only or only - only_before)
        ):
            self._flags.append("--skip-host")
        if settings.allow_private and not earlier.get("allow_private"):
            self._flags.append("--allow-private")
        if bool(settings.proxy) != earlier.get("proxied", False):
            self._flags.append("--proxy")

    def __bool__(self) -> bool:
        return bool(self._hosts or self._flags)

    def reopen(self, database: Path) -> None:
        if not self:
            return
        state = self._state
        new_route = not {"--allow-private", "--proxy"}.isdisjoint(self._flags)
        state.reopen_hosts({host.name for host in state.hosts.by_number} if new_route else self._hosts)
        with open_readonly(database) as connection:
            barred = lists_refused(connection, self._hosts) | lists_ended_with(connection, self._flags)
        retries = state.lists.retries
        for time, waiting in retries.items():
            retries[time] = [each for each in waiting if each not in barred]
        retries[0.0] += sorted(barred)
