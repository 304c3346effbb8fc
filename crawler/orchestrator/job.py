"""The work that waits in the queue."""

from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto

from crawler.goals.contract import Errand
from crawler.state.hosts import Host
from crawler.state.lists import ListId
from crawler.state.refusal import Refusal
from crawler.state.retries import Subject, account_of
from crawler.state.rounds import Round

NO_NODE = -1


class JobKind(Enum):
    """What a job is for."""

    PICK = auto()
    """It reads one account's lists, after a look-up if that is needed, or only looks the account up."""
    COUNTS = auto()
    """It fetches the counts of several accounts on one host."""
    SEED = auto()
    """It finds the accounts that one seed names."""
    ERRAND = auto()
    """It makes other requests that the goal wants."""


class Step(StrEnum):
    """The one thing that a job does next, usually with one request."""

    SEED = "seed"
    LOOK_UP = "look_up"
    PAGE = "page"
    COUNTS = "counts"
    ERRAND = "extra_request"

    @property
    def is_optional(self) -> bool:
        """Whether a host's lists can be read though this kind of step fails there."""
        return self in (Step.COUNTS, Step.ERRAND)

    @property
    def plural(self) -> str:
        return self.replace("_", "-").removesuffix("s") + "s"


class Check(Enum):
    """What a request that was made only to test a host has shown."""

    HOST_ANSWERS = auto()
    KNOWS_ANOTHER_ACCOUNT = auto()


@dataclass(slots=True, eq=False, kw_only=True)
class Job:
    """What is left to do of one pick, one request for counts, one seed or one errand."""

    kind: JobKind
    host: Host
    round: Round | None = None
    node: int = NO_NODE
    directions: tuple[int, ...] = ()
    """The lists still to read; the first is being read."""
    last_page: int | None = None
    """Stop once this many pages of a list have been read in all. None: at its end."""
    to_count: list[int] = field(default_factory=list)
    """The nodes whose counts are still to fetch."""
    seed: str | None = None
    """The seed that is still to be resolved."""
    errand: Errand | None = None

    tries: int = 0
    """The failures of its present step. Those with no reply from the host in between count as one."""
    absence: Refusal | None = None
    """The server has said that the account is missing, which is not yet believed."""
    proof: Check | None = None
    """What the server has shown since then."""
    _replies_at_failure: int = -1

    @property
    def list_id(self) -> ListId:
        """The list that is being read."""
        return self.node, self.directions[0]

    def subject(self, step: Step) -> Subject | None:
        """What a failure of this step may be held against, besides its host."""
        if step is Step.PAGE:
            return self.list_id
        if step is Step.LOOK_UP:
            return account_of(self.node)
        return self.seed

    def note_failure(self) -> None:
        if self._replies_at_failure != self.host.replies:
            self.tries += 1
        self._replies_at_failure = self.host.replies
        self.absence = None
        self.proof = None

    def start_afresh(self) -> None:
        """The step is over, so what went wrong in it no longer counts."""
        self.tries = 0
        self._replies_at_failure = -1
        self.absence = None
        self.proof = None
