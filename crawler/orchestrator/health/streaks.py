"""Notices a host whose replies are of no use for one account after another."""

from dataclasses import dataclass, field

from adapters.types import EndReason
from crawler.orchestrator.job import Step
from crawler.state import CrawlState
from crawler.state.hosts import Host
from crawler.state.lists import ListId

PATTERN = 3
"""Accounts in a row that point to the host rather than to themselves."""
MOST_ALIKE = {EndReason.FAILED: 10, EndReason.LOGIN_REQUIRED: 20}
MOST_ALIKE_UNPROVEN = 5


@dataclass(slots=True)
class _Streak:
    accounts: set[int] = field(default_factory=set)
    ended: list[tuple[ListId, float]] = field(default_factory=list)
    """The lists that failed in it, each with its time to open again."""
    guessed: bool = False


class Streaks:
    """If a host recovers, the lists that failed in its streak are read once more."""

    def __init__(self, state: CrawlState) -> None:
        self._state = state
        self._streaks: dict[tuple[Host, Step], _Streak] = {}
        self._tried_twice: set[ListId] = set()

    def has_worked(self, host: Host, step: Step) -> bool:
        return step in host.notes.get("worked", ())

    def add(self, host: Host, step: Step, node: int) -> int:
        """Returns the streak's length."""
        accounts = self._streaks.setdefault((host, step), _Streak()).accounts
        accounts.add(node)
        return len(accounts)

    def doubt(self, host: Host, step: Step, lists: list[ListId], retry_at: float, *, guess: bool) -> None:
        """Notes lists that failed. Those blamed on a `guess` get their second try without any pattern."""
        streak = self._streaks.setdefault((host, step), _Streak())
        streak.ended += [(list_id, retry_at) for list_id in lists if list_id not in self._tried_twice]
        streak.guessed |= guess

    def worked(self, host: Host, step: Step) -> None:
        if not self.has_worked(host, step):
            self._state.hosts.note(host.name, worked=[*host.notes.get("worked", ()), step.value])
        if self._streaks:
            self._end(host, Step.LOOK_UP)
            self._end(host, step)

    def _end(self, host: Host, step: Step) -> None:
        streak, retries = self._streaks.pop((host, step), None), self._state.lists.retries
        if streak and (streak.guessed or len(streak.accounts) >= PATTERN):
            for list_id, retry_at in streak.ended:
                if list_id in retries.get(retry_at, ()):
                    retries[retry_at].remove(list_id)
                    retries[0.0].append(list_id)
                    self._tried_twice.add(list_id)
