"""Keeps the score between judging again and the goal's own requests."""

_TRIAL_SHARE = 0.08
"""The side that is behind still gets this share of the other's requests, or it could never catch up."""
_REQUESTS_REMEMBERED = 40
"""The goal's yield rests mostly on so many of its latest requests."""


class Contest:
    """Measures how many members the goal's own requests find, which is what an offer has to beat."""

    def __init__(self) -> None:
        self.judging_requests = 0.0
        self.own_requests = 0.0
        self._recent_requests = 0.0
        self._recent_members = 0.0

    def note(self, *, requests: int, judging_requests: float, own_members: int) -> None:
        """Takes in the requests so far, those of them that were for judging, and the goal's latest finds."""
        own_requests = max(0.0, requests - judging_requests - self.own_requests)
        self.judging_requests = judging_requests
        self.own_requests += own_requests

        kept = (1 - 1 / _REQUESTS_REMEMBERED) ** own_requests
        self._recent_requests = kept * self._recent_requests + own_requests
        self._recent_members = kept * self._recent_members + own_members

    @property
    def own_yield(self) -> float:
        if self._recent_requests < 1:
            return 0.0
        return self._recent_members / self._recent_requests

    @property
    def trials_due_to_the_goal(self) -> int:
        return int(_TRIAL_SHARE * self.judging_requests - self.own_requests)

    @property
    def trials_due_to_judging(self) -> int:
        return int(_TRIAL_SHARE * self.own_requests - self.judging_requests)
