"""Mastodon's two rate-limit buckets, in fixed windows aligned to the epoch."""

import math
from datetime import UTC, datetime
from email.utils import formatdate

_PAGING_PARAMETERS = {"page", "max_id", "min_id", "since_id"}


class _Bucket:
    """The requests left in the current window of one rate limit."""

    def __init__(self, limit, seconds):
        self.limit = limit
        self._seconds = seconds
        self.left = self.reset = 0

    def take(self, now):
        if now >= self.reset:
            self.left = self.limit
            self.reset = (now // self._seconds + 1) * self._seconds
        self.left -= 1
        return self.left >= 0


class Limiter:
    """Applies one host's rate limits, and writes the headers that describe them."""

    def __init__(self, profile):
        self._profile = profile
        self._general = _Bucket(*profile.general_limit)
        self._paging = _Bucket(*profile.paging_limit)

    def admit(self, request, now):
        """Whether the request may be served, and the headers that its reply carries."""
        is_api = request.path.startswith("/api/")
        buckets = [self._general] if is_api else []
        if self._profile.software != "gotosocial" and not _PAGING_PARAMETERS.isdisjoint(request.query):
            buckets.append(self._paging)
        for bucket in buckets:
            if not bucket.take(now):
                return False, self._describe(bucket, now) | self._retry_after(bucket, now)
        if not is_api:
            return True, {}
        emptiest = min(buckets, key=lambda bucket: bucket.left)
        return True, self._describe(emptiest, now)

    def _describe(self, bucket, now):
        if self._profile.reset_header is None:
            return {}
        if self._profile.reset_header == "epoch":
            reset = str(int(bucket.reset))
        else:
            precision = "milliseconds" if self._profile.software == "gotosocial" else "microseconds"
            moment = datetime.fromtimestamp(bucket.reset + now % 1, UTC)
            reset = moment.isoformat(timespec=precision).replace("+00:00", "Z")
        return {
            "X-RateLimit-Limit": str(bucket.limit),
            "X-RateLimit-Remaining": str(max(bucket.left, 0)),
            "X-RateLimit-Reset": reset,
        }

    def _retry_after(self, bucket, now):
        match self._profile.retry_after:
            case "seconds":
                return {"Retry-After": str(math.ceil(bucket.reset - now))}
            case "date":
                return {"Retry-After": formatdate(bucket.reset, usegmt=True)}
        return {}
