"""Why something is asked for no longer."""

from typing import NamedTuple, Self

from adapters.errors import AdapterError, Cause
from adapters.types import EndReason


class Refusal(NamedTuple):
    """Why a list, an account or a seed is given up, and until when."""

    reason: EndReason
    cause: Cause
    message: str | None = None
    """For people. Nothing depends on its wording."""
    host: str | None = None
    """The server that refused, where that is known. It need not be the account's own."""
    retry_at: float | None = None
    """None where only the user can have it tried again."""

    @classmethod
    def from_error(cls, error: AdapterError, reason: EndReason) -> Self:
        return cls(reason, error.cause, str(error), error.host)
