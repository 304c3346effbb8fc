"""Spaces each host's requests evenly, and stops where the server says that nothing is left."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from adapters.context import Context
from adapters.errors import NotYet
from adapters.http.quota import MAX_PAUSE, Quota, quota, retry_after
from adapters.http.robots import RobotsNotes
from adapters.notes import TypedNotes
from adapters.rate import Rate

MAX_SLEEP = 10.0
"""The longest wait that a request sleeps through. For a longer one it gives up its slot."""
_MARGIN = 1.02  # network jitter must not squeeze one request too many into a server's window

_UNSTATED_PAUSE = 30.0
"""The seconds to wait after a 429 that names no time."""

_Limit = Literal["general", "paging"]
"""The name of one of a host's two rate limits, which is also the key of its bucket in the notes."""


class _Bucket(NamedTuple):
    """The state of one rate limit on one host. It is stored as a list, so the order of fields is fixed."""

    used_at: float = 0.0
    """When the latest request left."""
    left: int = 0
    """The requests left by the server's count, which holds until `resets_at`."""
    resets_at: float = 0.0
    window: float = 0.0
    """That same moment by the server's clock, which tells one window from another."""

    def has_window(self, window: float) -> bool:
        return abs(self.window - window) < 1


_UNUSED = _Bucket()


class PacingNotes(RobotsNotes, total=False):
    """What is noted of a host's rate limits."""

    general: list[float]
    """The `_Bucket` of the limit on all requests."""
    paging: list[float]
    """The `_Bucket` of the limit on lists' later pages."""


class Pacer:
    """Says when each host may next be asked. Its state is in the host notes, so it outlasts a restart."""

    def __init__(self, context: Context, general: Rate, paging: Rate | None) -> None:
        self._notes = TypedNotes[PacingNotes](context.notes)
        self._clock = context.clock
        self._own_hosts = context.options.own_hosts
        self._crashed_at = context.crashed_at or 0.0

        wanted = context.options.rate or general
        scale = _MARGIN * wanted.interval / general.interval
        self._intervals: dict[_Limit, float] = {"general": general.interval * scale}
        if paging:
            self._intervals["paging"] = paging.interval * scale
        self._all_limits = tuple(self._intervals)

    def wait(self, host: str, paging: bool) -> float:
        """Seconds until the next request to `host` may leave."""
        now = self._clock.now()
        self._allow_for_clock_set_back(host, now)
        notes = self._notes.recall(host)
        crawl_delay = 0.0 if host in self._own_hosts else notes.get("crawl_delay", 0.0)

        ready_at = notes.get("paused_until", 0.0)
        for limit in self._limits(paging):
            # Unpacked and not made a `_Bucket`, since the scheduler asks this very often.
            used_at, left, resets_at, _ = notes.get(limit) or _UNUSED
            last_request_at = max(used_at, self._crashed_at)
            interval = max(self._intervals[limit], crawl_delay)
            ready_at = max(ready_at, last_request_at + interval)
            if left <= 0 and resets_at > ready_at:
                ready_at = resets_at
        return max(ready_at - now, 0.0)

    async def take_turn(self, host: str, paging: bool) -> None:
        """Sleeps through a short wait. A long one raises `NotYet`, which frees the crawler's slot."""
        seconds = self.wait(host, paging)
        while seconds > 0:
            if seconds > MAX_SLEEP:
                message = f"{host} allows its next request in {seconds:.0f} s."
                raise NotYet(message, retry_after=seconds, host=host)
            await self._clock.sleep(seconds)
            seconds = self.wait(host, paging)

        now = self._clock.now()
        for limit in self._limits(paging):
            bucket = self._bucket(host, limit)
            left = max(bucket.left - 1, 0)
            self._save(host, limit, _Bucket(now, left, bucket.resets_at, bucket.window))

    def observe(self, host: str, paging: bool, headers: Mapping[str, str]) -> None:
        """Takes in the rate-limit headers of any reply but a 429."""
        now = self._clock.now()
        stated = quota(headers, now)
        if stated is None:
            return

        *wider_limits, narrowest = self._limits(paging)
        self._apply_quota(host, narrowest, stated, now)
        # The headers describe the emptiest bucket without naming it. Only its window can rule one out.
        for limit in wider_limits:
            bucket = self._bucket(host, limit)
            if bucket.resets_at <= now or bucket.has_window(stated.window):
                self._apply_quota(host, limit, stated, now)

    def obey_429(self, host: str, headers: Mapping[str, str]) -> float:
        """Pauses `host` for as long as its 429 asks, and returns the seconds."""
        seconds = _asked_wait(headers, self._clock.now())
        self.pause(host, seconds)
        return seconds

    def pause(self, host: str, seconds: float) -> None:
        """Sends nothing to `host` for that long. A longer pause that is under way stands."""
        paused_until = self._notes.recall(host).get("paused_until", 0.0)
        self._notes.note(host, {"paused_until": max(self._clock.now() + seconds, paused_until)})

    def _limits(self, paging: bool) -> tuple[_Limit, ...]:
        """The limits that a request counts against, the widest first."""
        if paging:
            return self._all_limits
        return ("general",)

    def _apply_quota(self, host: str, limit: _Limit, stated: Quota, now: float) -> None:
        """Takes the server's count. Within one window it only falls, as replies may come out of order."""
        bucket = self._bucket(host, limit)
        left = stated.left
        if bucket.resets_at > now and bucket.has_window(stated.window):
            left = min(left, bucket.left)
        self._save(host, limit, _Bucket(bucket.used_at, left, now + stated.seconds, stated.window))

        if limit == "general" and not left:
            self.pause(host, stated.seconds)

    def _allow_for_clock_set_back(self, host: str, now: float) -> None:
        """Moves the noted times back if they lie too far ahead, so that their waits start from now."""
        self._crashed_at = min(self._crashed_at, now + MAX_SLEEP)
        notes = self._notes.recall(host)
        last_request_at = notes.get("general", _UNUSED)[0]
        paused_until = notes.get("paused_until", 0.0)
        if last_request_at <= now and paused_until <= now + MAX_PAUSE:
            return

        set_back = max(last_request_at - now, 0.0)
        self._notes.note(host, {"paused_until": min(paused_until - set_back, now + MAX_PAUSE)})
        for limit in self._all_limits:
            bucket = self._bucket(host, limit)
            used_at = min(bucket.used_at - set_back, now)
            self._save(host, limit, bucket._replace(used_at=used_at, resets_at=bucket.resets_at - set_back))

    def _bucket(self, host: str, limit: _Limit) -> _Bucket:
        return _Bucket._make(self._notes.recall(host).get(limit) or _UNUSED)

    def _save(self, host: str, limit: _Limit, bucket: _Bucket) -> None:
        values: PacingNotes = {}
        values[limit] = list(bucket)
        self._notes.note(host, values)


def _asked_wait(headers: Mapping[str, str], now: float) -> float:
    """The seconds that a 429 asks for: in `Retry-After`, or else as the end of its window."""
    seconds = retry_after(headers, now)
    if seconds is not None:
        return seconds
    stated = quota(headers, now)
    if stated is not None:
        return stated.seconds
    return _UNSTATED_PAUSE
