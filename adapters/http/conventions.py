"""The ways in which one API's requests and replies differ from the usual."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from adapters.http.replies import Reply

TOKEN_PLACE = "{token}"
BEARER = f"Authorization: Bearer {TOKEN_PLACE}"


def _no_pause(reply: Reply) -> None:
    return None


@dataclass(frozen=True, kw_only=True)
class Conventions:
    """What an API wants in each request, and how it asks for a pause."""

    headers: Mapping[str, str] = field(default_factory=dict)
    """They follow redirects to other hosts, so they hold no secret."""
    token_header: str = BEARER
    asked_pause: Callable[[Reply], float | None] = _no_pause
    """The seconds to wait if a reply is a rate limit, and else None. A 429 is one in any case."""

    def header_with(self, token: str) -> dict[str, str]:
        """The one header that carries `token`."""
        name, _, value = self.token_header.partition(":")
        return {name.strip(): value.strip().replace(TOKEN_PLACE, token)}
