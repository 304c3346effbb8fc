"""How much of the truth a crawl holds, as far as that can be told from inside."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from crawler.store.findings import LIST_STATES, Findings, Marks, Side


def coverage(findings: Findings) -> dict[str, Any]:
    return {
        "all": _of(findings, np.ones(len(findings), bool)),
        "members": None if findings.member is None else _of(findings, findings.member),
    }


def _of(findings: Findings, group: Marks) -> dict[str, Any]:
    sides, size = findings.sides.values(), int(group.sum())
    states = np.bincount(np.concatenate([side.state[group] for side in sides]), minlength=len(LIST_STATES))
    edges = np.sum([side.read for side in sides], axis=0)
    return {
        "accounts": size,
        "explored": int(np.all([group, *(side.complete for side in sides)], axis=0).sum()),
        "with_counts": int((group & (findings.followers.reported >= 0)).sum()),
        "follows_read": _follows_read(sides, group),
        "pairs_known": _pairs_known(findings, group),
        "seen_once": _share(int((edges[group] == 1).sum()), size),
        "lists": dict(zip(LIST_STATES, states.tolist(), strict=True)),
    }


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _follows_read(sides: Iterable[Side], group: Marks) -> float | None:
    """A stale count may be below what was read, which must not make up for another account's gap."""
    read = reported = 0.0
    for side in sides:
        counted = group & (side.reported >= 0)
        read += float(np.minimum(side.read, side.reported)[counted].sum())
        reported += float(side.reported[counted].sum(dtype=np.float64))
    return _share(read, reported)


def _pairs_known(findings: Findings, group: Marks) -> float | None:
    """Whether A follows B is known if A's following or B's followers were read whole."""
    sources, targets = (group & ~side.complete for side in (findings.sides["following"], findings.followers))
    unknown = int(sources.sum()) * int(targets.sum()) - int((sources & targets).sum())
    pairs = int(group.sum()) * (int(group.sum()) - 1)
    return _share(pairs - unknown, pairs)
