"""Brings the members into line with a run's rule, as far as that needs no request, and says what changed."""

import hashlib
import json
import logging
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adapters.errors import UnknownAccount
from adapters.text import counted
from crawler.graph.working import view
from crawler.orchestrator.context import RunContext
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.store import open_readonly
from crawler.store.header import Header
from crawler.store.profile_texts import stored_names_and_bios
from crawler.store.rows import RuleRow
from crawler.store.rules import current_definition, stored_members

log = logging.getLogger("outprobe")

_TERMS = ("match", "exclude")


class MemberChange(NamedTuple):
    """How many members a new rule or decision has added and dropped."""

    added: int
    dropped: int
    members: int
    """How many there are now."""


def redraw_boundary(database: Path, header: Header, run: RunContext) -> None:
    """Stores the run's rule if it is a new one, and judges again whoever can be judged at once."""
    state = run.state
    with open_readonly(database) as db:
        stored = current_definition(db)
    definition = state.members.rule.definition() | {"labels": _labels_digest(run.settings)}

    # A file of an older format has only its last run's settings, and no digest of its labels.
    earlier = stored or header.remembered.member_rule().definition()
    if definition != stored:
        state.rule_number += 1
        state.transaction.add(RuleRow(state.rule_number, json.dumps(definition)))
        _judge_again(database, run, earlier, definition)

    new_parts = {part for part in earlier if definition[part] != earlier[part]}
    is_new_goal = run.settings.goal != header.remembered.goal
    if new_parts:
        _drop_old_picks(state)
    if header.source and (new_parts or is_new_goal):
        change = change_since_last_commit(database, header, state)
        if new_parts - {"others"}:  # that part comes from the goal
            _report("rule", change, state)
        elif change.added or change.dropped:
            _report("goal", change, state)
    if run.settings.prune_profiles:
        _prune_profiles(state)


def warn_if_the_group_cannot_grow(state: CrawlState) -> None:
    """Warns of fewer members than --min-member-followers needs. Call it once the seeds are in."""
    least = state.members.rule.min_member_followers
    if not least or "pending" in state.seeds.values():
        return

    state.members.masks()
    if state.members.count < least:
        log.warning(
            "Nobody can meet --min-member-followers %s, since the group starts from %s. Give more seeds.",
            f"{least:,}",
            counted(state.members.count, "member"),
        )


def change_since_last_commit(database: Path, header: Header, state: CrawlState) -> MemberChange:
    """Settles the members in memory, and compares them with those in the file."""
    before = np.zeros(state.graph.size, bool)
    with open_readonly(database) as db:
        before[np.fromiter(stored_members(db, header), np.int32)] = True

    after = _members(state)
    return MemberChange(int((after & ~before).sum()), int((before & ~after).sum()), int(after.sum()))


def _members(state: CrawlState) -> NDArray[np.bool_]:
    member, _ = state.members.masks()
    if state.members.takes_all:
        member = view(state.nodes.opted_out) == 0
        member[list(state.nodes.unused)] = False
    return member


def _labels_digest(settings: Settings) -> str | None:
    """Tells one version of the labels from another, if the rule reads them."""
    is_read = settings.match or settings.exclude
    if not (is_read and settings.labels and settings.labels.is_file()):
        return None
    with settings.labels.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _judge_again(
    database: Path, run: RunContext, earlier: dict[str, Any], definition: dict[str, Any]
) -> None:
    if not run.state.members.rule.judges_profiles:
        return

    if run.adapter.traits.from_file:
        has_same_labels = definition["labels"] and definition["labels"] == earlier.get("labels")
        _judge_by_labels(run, afresh=not has_same_labels)
    elif any(definition[part] != earlier[part] for part in _TERMS):
        _judge_by_stored_profiles(database, run.state)
        run.state.rereads.start_afresh()


def _judge_by_labels(run: RunContext, *, afresh: bool) -> None:
    """Searches a dataset's labels for the new terms, which costs no request."""
    state = run.state
    members = state.members
    if afresh:
        members.forget_evidence()

    unsearched = members.judge.marks(lambda evidence: not evidence.covers(members.rule))
    for node in np.flatnonzero(unsearched).tolist():
        if node not in state.nodes.unused:
            with suppress(UnknownAccount):  # a sample may have nodes that the dataset lacks
                members.observe(node, run.adapter.identify(state.nodes.key(node)))


def _judge_by_stored_profiles(database: Path, state: CrawlState) -> None:
    with open_readonly(database) as db:
        for node, name, bio, has_both in stored_names_and_bios(db):
            state.members.observe_stored(node, (name, bio), has_name_and_bio=has_both)


def _drop_old_picks(state: CrawlState) -> None:
    """Drops the picks that the last run made under its rule, except probes that are paid for."""
    counts_probes = state.budget.unit == "probes"
    for round_ in state.open_rounds.values():
        round_.picks = [pick for pick in round_.picks if counts_probes and state.graph.probed[pick.node]]


def _report(subject: str, change: MemberChange, state: CrawlState) -> None:
    sentences = [
        f"The change of {subject} adds {counted(change.added, 'member')} and drops {change.dropped:,},"
        f" which leaves {change.members:,}."
    ]
    _, undecided = state.members.masks()
    undecided &= state.members.boundary.could_join()
    if undecided.any():
        sentences.append(f"Undecided until a request judges them: {int(undecided.sum()):,}.")

    spared = len(_profiles_of_others(state))
    if spared:
        profiles = counted(spared, "stored profile")
        sentences.append(f"The file keeps {profiles} of non-members; --prune-profiles erases them.")
    log.log(logging.WARNING if change.dropped else logging.INFO, "%s", " ".join(sentences))


def _prune_profiles(state: CrawlState) -> None:
    others = _profiles_of_others(state)
    for node in others:
        state.members.profiles.drop(node)
    log.info("Erased %s of accounts that are not members.", counted(len(others), "stored profile"))


def _profiles_of_others(state: CrawlState) -> list[int]:
    """The nodes that have a stored profile and are not members. An opt-out erases by its own rules."""
    keeps = _members(state) | (view(state.nodes.opted_out) > 0)
    return [node for node in state.members.profiles.stored_nodes() if not keeps[node]]
