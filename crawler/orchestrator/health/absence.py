"""When to believe a server that says that an account is missing. A lost gateway says so of everyone."""

from enum import Enum, auto

from adapters.errors import Cause, ListClosed
from adapters.types import EndReason
from crawler.orchestrator.job import Check, Job, Step
from crawler.state import CrawlState
from crawler.state.hosts import Host
from crawler.state.retries import subjects_of


class Absence(Enum):
    """How far a server's word that an account is missing can be trusted."""

    UNCHECKED = auto()
    """A check must come next, and then the same question again."""
    PROVED = auto()
    """The server said so before and after it showed that it knows another account."""
    LIKELY = auto()
    """It said so before and after a check, but the crawl knows no other account there."""
    DOUBTFUL = auto()
    """The server is failing, so this is just another bad reply."""


def weigh_absence(state: CrawlState, job: Job, step: Step) -> Absence:
    if job.host.failures or step.is_optional:
        return Absence.DOUBTFUL
    if job.proof is Check.KNOWS_ANOTHER_ACCOUNT or _was_proved(state, job.node):
        return Absence.PROVED
    if job.proof is Check.HOST_ANSWERS:
        return Absence.LIKELY
    return Absence.UNCHECKED


def unproven(host: Host) -> ListClosed:
    message = f"{host.name} says that an account is missing, but has not shown that it knows any other."
    return ListClosed(EndReason.FAILED, message, cause=Cause.OTHER, host=host.name)


def _was_proved(state: CrawlState, node: int) -> bool:
    """An absence that was only likely has left a strike."""
    is_in_doubt = any(subject in state.retries.strikes for subject in subjects_of(node))
    return node in state.lists.gone and not is_in_doubt
