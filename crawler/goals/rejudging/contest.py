"""Keeps the score between judging again and the goal's own requests."""

_TRIAL_SHARE = 0.08
"""The side that is behind still gets this share of the other's requests, or it could never catch up."""
_REQUESTS_REMEMBERED = 40
"""The goal's yield rests mostly on so many of its latest requests."""
_EMPTY_REQUESTS = 3
"""So many are taken to have found nothing, so that one lucky page does not win the lead."""


class Contest:
    """Measures how many members the goal's own requests find, which is what an offer has to beat."""

    def __init__(self) -> None:
        self.judging_requests = 0
        self.own_requests = 0
        self._recent_requests = 0.0
        self._recent_members = 0.0

    def note(self, *, requests: int, own_requests: int, own_members: int) -> None:
        """Takes in the requests so far, the goal's own among them, and what those have found of late."""
        latest = own_requests - self.own_requests
        self.own_requests = own_requests
        self.judging_requests = requests - own_requests

        kept = (1 - 1 / _REQUESTS_REMEMBERED) ** latest
        self._recent_requests = kept * self._recent_requests + latest
        self._recent_members = kept * self._recent_members + own_members

    @property
    def own_yield(self) -> float:
        return self._recent_members / (self._recent_requests + _EMPTY_REQUESTS)

    @property
    def trials_due_to_the_goal(self) -> int:
        return int(_TRIAL_SHARE * self.judging_requests - self.own_requests)

    @property
    def trials_due_to_judging(self) -> int:
        return int(_TRIAL_SHARE * self.own_requests - self.judging_requests)
