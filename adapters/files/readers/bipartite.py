"""Bipartite files number each side from 1, so source 1 and target 1 need ids that tell them apart."""

from dataclasses import replace

import numpy as np

from adapters.files.graph import Draft


def side_label(name: object, *, right: bool) -> str:
    side = "right" if right else "left"
    return f"{side}:{name}"


def split_sides(draft: Draft, notes: list[str]) -> Draft:
    """Makes every source a node of the left side, and every target a node of the right side."""
    # Node n has the code 2n on the left, and 2n + 1 on the right.
    codes = (draft.ends * 2 + np.array([0, 1], np.int32)).ravel()

    never = len(codes)
    first_seen = np.full(2 * len(draft.labels), never)
    np.minimum.at(first_seen, codes, np.arange(len(codes)))
    used_codes = first_seen.argsort()[: np.count_nonzero(first_seen < never)]

    indices = np.empty(len(first_seen), np.int32)
    indices[used_codes] = np.arange(len(used_codes))
    labels = [side_label(draft.labels[code // 2], right=code % 2 == 1) for code in used_codes.tolist()]

    notes.append("bipartite, so ids are left:N and right:N")
    return replace(draft, labels=labels, ends=indices[codes].reshape(-1, 2))
