"""A changed setting tries again what it had barred."""

from pathlib import Path

from adapters.errors import Cause
from crawler.settings import RememberedSettings, Settings
from crawler.state import CrawlState
from crawler.store import open_readonly
from crawler.store.barred import barred_lists


class Reopening:
    """What this run's settings may reach that the last run's could not. It is false if there is nothing."""

    def __init__(self, state: CrawlState, settings: Settings, earlier: RememberedSettings) -> None:
        self._state = state
        self._hosts = _hosts_with_new_access(state, settings, earlier)
        self._causes = _lifted_causes(settings, earlier)

    def __bool__(self) -> bool:
        return bool(self._hosts or self._causes)

    def reopen(self, database: Path) -> None:
        if not self:
            return
        state = self._state
        has_new_route = self._causes & {Cause.PRIVATE, Cause.NO_ROUTE}
        if has_new_route:
            state.reopen_hosts({host.name for host in state.hosts.by_number})
        else:
            state.reopen_hosts(self._hosts)
        with open_readonly(database) as connection:
            state.retries.add_now(barred_lists(connection, causes=self._causes, hosts=self._hosts))


def _hosts_with_new_access(state: CrawlState, settings: Settings, earlier: RememberedSettings) -> set[str]:
    """A token is never stored, so one for a host that refused the last may well be a better one."""
    newly_own = set(settings.own_hosts) - set(earlier.own_hosts)
    with_new_token = set(settings.tokens) - set(earlier.token_hosts)
    with_another_token = {name for name in settings.tokens if state.hosts[name].cause == Cause.LOGIN}
    return newly_own | with_new_token | with_another_token


def _lifted_causes(settings: Settings, earlier: RememberedSettings) -> set[Cause]:
    causes = set()
    if _permits_more_hosts(settings, earlier):
        causes.add(Cause.EXCLUDED)
    if settings.allow_private and not earlier.allow_private:
        causes.add(Cause.PRIVATE)
    if bool(settings.proxy) != earlier.proxied:
        causes.add(Cause.NO_ROUTE)
    return causes


def _permits_more_hosts(settings: Settings, earlier: RememberedSettings) -> bool:
    if set(earlier.skip_hosts) - set(settings.skip_hosts):
        return True
    if not earlier.only_hosts:
        return False
    return not settings.only_hosts or bool(set(settings.only_hosts) - set(earlier.only_hosts))
