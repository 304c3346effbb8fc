"""The work that waits in the queue."""

from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto

from crawler.state.hosts import Host
from crawler.state.lists import ListId
from crawler.state.rounds import Round


class JobKind(Enum):
    """What a job is for."""

    PICK = auto()
    """It reads one account's lists, after a look-up if that is needed, or only looks the account up."""
    COUNTS = auto()
    """It fetches the counts of several accounts on one host."""


class Step(StrEnum):
    """The one thing that a job does next, usually with one request."""

    LOOK_UP = "look_up"
    PAGE = "page"
    COUNTS = "counts"


@dataclass(slots=True, eq=False, kw_only=True)
class Job:
    """What is left to do of one pick, or of one request for counts."""

    kind: JobKind
    round: Round
    host: Host
    node: int
    directions: tuple[int, ...] = ()
    """The lists still to read; the first is being read."""
    last_page: int | None = None
    """Stop once this many pages of a list have been read in all. None: at its end."""
    to_count: list[int] = field(default_factory=list)
    """The nodes whose counts are still to fetch."""
    failures: int = 0
    """In a row."""

    @property
    def list_id(self) -> ListId:
        """The list that is being read."""
        return self.node, self.directions[0]
